package io.patchbay.udp;

import static io.patchbay.api.Channel.END;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Listener;
import io.patchbay.api.net.SocketView;
import io.patchbay.registry.Registry;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class UdpTest {
    private static final Duration LONG = Duration.ofSeconds(30);

    private final Rig rig = new Rig(new UdpDriver(), new UdpListenDriver());
    private final Registry registry = rig.registry();

    UdpTest() throws IOException {}

    @AfterEach
    void stop() {
        rig.close();
    }

    static int portOf(Listener listener) throws IOException {
        return ((InetSocketAddress)
                        listener.view(SocketView.class).orElseThrow().localAddress())
                .getPort();
    }

    private Channel sender(Listener listener, String words) throws IOException {
        Channel sender = registry.open("udp 127.0.0.1:" + portOf(listener));
        sender.writeString(words);
        return sender;
    }

    @Test
    void eachPeerHasItsOwnSessionAndGetsItsOwnAnswers() throws IOException {
        Listener listener = registry.listen("udp-listen 0");
        List<Channel> senders = List.of(sender(listener, "a"), sender(listener, "b"));
        for (int i = 0; i < 2; i++) {
            Channel session = listener.accept(LONG);
            session.writeString(session.readString(1) + "!");
        }
        assertEquals("a!b!", senders.get(0).readString(2) + senders.get(1).readString(2));
    }

    @Test
    void anIdleSessionEndsAndTheNextDatagramStartsAnother() throws IOException {
        Listener listener = registry.listen("udp-listen 0 idle-timeout=30ms");
        Channel sender = sender(listener, "a");
        assertEquals("a", new String(listener.accept(LONG).inputStream().readAllBytes(), UTF_8));
        sender.writeString("b");
        assertEquals("b", listener.accept(LONG).readString(1));
    }

    @Test
    void aPeerBeyondTheCapIsDroppedUntilASessionHasClosed() throws IOException {
        Listener listener = registry.listen("udp-listen 0 max-sessions=1");
        Channel first = sender(listener, "a");
        Channel session = listener.accept(LONG);
        Channel second = sender(listener, "x");
        first.writeString("b");
        assertEquals("ab", session.readString(2));
        session.close();
        second.writeString("y");
        assertEquals("y", listener.accept(LONG).readString(1));
    }

    @Test
    void aStrangersDatagramIsIgnoredAndAnAbsentPeerIsNoFailure() throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (DatagramSocket peer = new DatagramSocket(0, loopback);
                DatagramSocket stranger = new DatagramSocket(0, loopback)) {
            Channel channel = registry.open("udp 127.0.0.1:" + peer.getLocalPort());
            var own = (InetSocketAddress)
                    channel.view(SocketView.class).orElseThrow().localAddress();
            assertEquals(loopback, own.getAddress());
            stranger.send(new DatagramPacket(new byte[] {'s'}, 1, own));
            peer.send(new DatagramPacket(new byte[] {'p'}, 1, own));
            assertEquals("p", channel.readString(1));
        }
    }

    @Test
    void readingEndsAfterASilenceOnceWritingHas() throws IOException {
        Channel channel = registry.open("udp 127.0.0.1:" + portOf(registry.listen("udp-listen 0")) + " linger=20ms");
        channel.shutdown(Direction.WRITE);
        assertEquals(END, channel.read(ByteBuffer.allocate(1)));
    }

    @Test
    void aPacketTooLargeForADatagramIsRefusedAndTheChannelGoesOn() throws IOException {
        Ends ends = UdpContractTest.OverLoopback.pair(rig);
        assertEquals(
                ErrorCode.BUFFER_TOO_SMALL,
                assertThrows(ChannelException.class, () -> ends.near().write(new byte[65_508]))
                        .code());
        ends.near().writeString("x");
        assertEquals("x", ends.far().readString(1));
    }

    @Test
    void aMulticastReachesEveryListenerOfItsGroup() throws IOException {
        Listener first = registry.listen("udp-listen 239.255.7.7:0 interface=lo");
        String group = "239.255.7.7:" + portOf(first) + " interface=lo";
        Listener second = registry.listen("udp-listen " + group);
        registry.open("udp " + group + " bind=0 ttl=0").writeString("all");
        assertEquals(
                "allall", first.accept(LONG).readString(3) + second.accept(LONG).readString(3));
        assertEquals(
                ErrorCode.NOT_FOUND,
                assertThrows(ChannelException.class, () -> registry.listen("udp-listen 239.255.7.7:0 interface=nope"))
                        .code());
    }

    @Test
    void aSessionGoesOnOnceItsListenerHasClosedAndThenThePortIsFree() throws IOException {
        Listener listener = registry.listen("udp-listen 0");
        String again = "udp-listen " + portOf(listener);
        Channel sender = sender(listener, "?");
        Channel session = listener.accept(LONG);
        listener.close();
        session.writeString("!");
        assertEquals("!", sender.readString(1));
        sender.writeString("+");
        assertEquals("?", session.readString(1));
        assertEquals("+", session.readString(1));
        assertEquals(
                ErrorCode.DEVICE_IN_USE,
                assertThrows(ChannelException.class, () -> registry.listen(again))
                        .code());
        session.close();
        registry.listen(again).close();
    }

    @Test
    void aPortIsSharedOnlyByListenersThatAllSaySo() throws IOException {
        for (String reuse : List.of(" reuse=address", " reuse=port")) {
            int port = portOf(registry.listen("udp-listen 0" + reuse));
            assertEquals(port, portOf(registry.listen("udp-listen " + port + reuse)));
            assertEquals(
                    ErrorCode.DEVICE_IN_USE,
                    assertThrows(ChannelException.class, () -> registry.listen("udp-listen " + port))
                            .code());
        }
    }
}
