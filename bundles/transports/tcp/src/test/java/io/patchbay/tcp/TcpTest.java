package io.patchbay.tcp;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Listener;
import io.patchbay.api.net.SocketView;
import io.patchbay.registry.Registry;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TcpTest {
    private static final Duration LONG = Duration.ofSeconds(30);
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private Rig rig;
    private Registry registry;

    @BeforeEach
    void start() throws IOException {
        rig = new Rig(new TcpDriver(), new TcpListenDriver());
        registry = rig.registry();
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    @Test
    void aPortAloneListensOnLoopbackOnly() throws IOException {
        try (Listener listener = registry.listen("tcp-listen 0")) {
            assertEquals("127.0.0.1", addressOf(listener).getAddress().getHostAddress());
        }
    }

    @Test
    void carriesDataOverIpv6() throws IOException {
        assumeTrue(
                NetworkInterface.getByInetAddress(InetAddress.getByName("[::1]")) != null,
                "this host has no IPv6 loopback");
        Ends ends = TcpContractTest.OverLoopback.pair(rig, "[::1]");
        ends.near().writeString("six");
        assertEquals("six", ends.far().readString(3));
        SocketView view = ends.far().view(SocketView.class).orElseThrow();
        assertInstanceOf(
                Inet6Address.class, ((InetSocketAddress) view.remoteAddress().orElseThrow()).getAddress());
    }

    @Test
    void aRefusedConnectionNamesTheStageTheCauseAndTheErrorNumber() throws IOException {
        try (Socket notListening = new Socket()) {
            notListening.bind(new InetSocketAddress(LOOPBACK, 0));
            String chain = "tcp 127.0.0.1:" + notListening.getLocalPort();
            ChannelException failure = assertThrows(ChannelException.class, () -> registry.open(chain));
            assertEquals(chain + ": connection refused", failure.getMessage());
            assertEquals(ErrorCode.UNAVAILABLE, failure.code());
            assertEquals(
                    System.getProperty("os.name").equals("Linux") ? 111 : 0,
                    failure.errorNumber().orElse(0));
        }
    }

    @Test
    void aTakenPortIsInUseAndIsFreeAsSoonAsItsListenerHasClosed() throws IOException {
        Listener first = registry.listen("tcp-listen 0");
        String chain = "tcp-listen " + addressOf(first).getPort();
        assertEquals(
                ErrorCode.TIMEOUT,
                assertThrows(ChannelException.class, () -> first.accept(Duration.ofMillis(1)))
                        .code());
        assertEquals(
                ErrorCode.DEVICE_IN_USE,
                assertThrows(ChannelException.class, () -> registry.listen(chain))
                        .code());
        first.close();
        registry.listen(chain).close();
        assertEquals(
                ErrorCode.NOT_OPEN,
                assertThrows(ChannelException.class, () -> first.accept(LONG)).code());
    }

    @Test
    void connectingGivesUpAfterItsTimeout() throws IOException {
        // A listener whose backlog is full lets further attempts hang.
        try (ServerSocket deaf = new ServerSocket(0, 1, LOOPBACK)) {
            String chain = "tcp 127.0.0.1:" + deaf.getLocalPort() + " connect-timeout=100ms";
            ChannelException failure = assertThrows(ChannelException.class, () -> {
                for (int i = 0; i < 100; i++) {
                    registry.open(chain);
                }
            });
            assertEquals(ErrorCode.TIMEOUT, failure.code());
        }
    }

    @Test
    void anAbortReachesThePeerAsAReset() throws IOException {
        Ends ends = TcpContractTest.OverLoopback.pair(rig, "127.0.0.1");
        ends.near().abort();
        assertEquals(
                "connection reset",
                assertThrows(ChannelException.class, () -> ends.far().readExactly(1))
                        .reason());
    }

    @Test
    void aListenerAndItsViewLiveThroughAGapWithNoDriver() throws IOException {
        TcpListenDriver driver = new TcpListenDriver();
        try (Rig own = new Rig(driver);
                Listener listener = own.registry().listen("tcp-listen 0")) {
            SocketView view = listener.view(SocketView.class).orElseThrow();
            SocketAddress address = view.localAddress();
            own.registry().remove(driver);
            try (Socket client = new Socket()) {
                client.connect(address);
                client.getOutputStream().write('x');
                own.registry().add(new TcpListenDriver());
                assertEquals("x", listener.accept(LONG).readString(1));
                assertEquals(address, view.localAddress());
            }
        }
    }

    @Test
    void anOptionSetThroughTheViewHoldsAfterASwapAndABadOneIsRefused() throws IOException {
        Channel channel = TcpContractTest.OverLoopback.pair(rig, "127.0.0.1").near();
        SocketView socket = channel.view(SocketView.class).orElseThrow();
        assertTrue(socket.option(StandardSocketOptions.TCP_NODELAY));
        socket.setOption(StandardSocketOptions.TCP_NODELAY, false);
        registry.add(new TcpDriver());
        assertFalse(socket.option(StandardSocketOptions.TCP_NODELAY));
        assertEquals(
                ErrorCode.BAD_PARAMETER,
                assertThrows(ChannelException.class, () -> socket.option(StandardSocketOptions.IP_MULTICAST_TTL))
                        .code());
        assertEquals(
                ErrorCode.BAD_PARAMETER,
                assertThrows(ChannelException.class, () -> socket.setOption(StandardSocketOptions.SO_SNDBUF, -1))
                        .code());
        channel.writeString("still open");
    }

    @Test
    void optionsInTheChainReachTheSocket() throws IOException {
        Listener listener = registry.listen("tcp-listen 0 receive-buffer=8KiB");
        Channel dialled = registry.open(
                "tcp 127.0.0.1:" + addressOf(listener).getPort() + " bind=127.0.0.9:0 send-buffer=16KiB keepalive=off");
        SocketView accepted = listener.accept(LONG).view(SocketView.class).orElseThrow();
        assertEquals("127.0.0.9", ((InetSocketAddress) accepted.remoteAddress().orElseThrow()).getHostString());
        assertTrue(accepted.option(StandardSocketOptions.SO_KEEPALIVE));
        assertEquals(false, dialled.view(SocketView.class).orElseThrow().option(StandardSocketOptions.SO_KEEPALIVE));
        assertEquals(8192, accepted.option(StandardSocketOptions.SO_RCVBUF));
        assertEquals(16384, dialled.view(SocketView.class).orElseThrow().option(StandardSocketOptions.SO_SNDBUF));
    }

    @Test
    void anAddressIsExclusiveReusableOrShared() throws IOException {
        Listener first = registry.listen("tcp-listen 0");
        int port = addressOf(first).getPort();
        registry.open("tcp 127.0.0.1:" + port);
        first.accept(LONG);
        first.close();
        assertEquals(
                ErrorCode.DEVICE_IN_USE,
                assertThrows(ChannelException.class, () -> registry.listen("tcp-listen " + port + " reuse=off"))
                        .code());
        registry.listen("tcp-listen " + port).close();
        assertEquals(
                addressOf(registry.listen("tcp-listen " + port + " reuse=port")),
                addressOf(registry.listen("tcp-listen " + port + " reuse=port")));
    }

    private static InetSocketAddress addressOf(Listener listener) throws IOException {
        return (InetSocketAddress) listener.view(SocketView.class).orElseThrow().localAddress();
    }
}
