package io.patchbay.itest.container;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.StageSpec;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The layers in a real container, on real sockets. */
@Tag("container")
@Tag("peers")
class ShapingTest {
    @TempDir
    static Path home;

    @AutoClose
    static Container container;

    @TempDir
    Path folder;

    @BeforeAll
    static void start() throws Exception {
        container = Container.start(home);
    }

    private static Map<String, Long> counters(String route, String kind) throws IOException {
        return container.status().route(route).orElseThrow().stages().stream()
                .filter(stage -> stage.stage().startsWith(kind))
                .findFirst()
                .orElseThrow()
                .counters();
    }

    /** Sends numbered datagrams, a few at a time so that no socket overflows, and returns those that come back. */
    private static List<Integer> survivors(String route, String layer, int count) throws Exception {
        int port = Loopback.freePort();
        container.route(route, "udp-listen " + port, "echo | " + layer + " dir=write");
        List<Integer> numbers = new ArrayList<>();
        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            socket.connect(InetAddress.getLoopbackAddress(), port);
            socket.setSoTimeout((int) Await.LIMIT.toMillis());
            DatagramPacket answer = new DatagramPacket(new byte[4], 4);
            for (int sent = 0; sent < count; ) {
                do {
                    socket.send(new DatagramPacket(
                            ByteBuffer.allocate(4).putInt(sent).array(), 4));
                } while (++sent % 100 != 0);
                long total = sent;
                long echoed = Await.until(
                                        "all are accounted for",
                                        () -> container.status().route(route).orElseThrow(),
                                        now -> now.bytesOut() / 4
                                                        + now.stages()
                                                                .get(2)
                                                                .counters()
                                                                .getOrDefault("dropped", 0L)
                                                == total)
                                .bytesOut()
                        / 4;
                while (numbers.size() < echoed) {
                    socket.receive(answer);
                    numbers.add(ByteBuffer.wrap(answer.getData()).getInt());
                }
            }
        }
        return numbers;
    }

    @Test
    void tenThousandDatagramsLoseTheSameThousandTwice() throws Exception {
        List<Integer> first = survivors("first", "loss 10% seed=7", 10_000);
        assertEquals(1000, 10_000 - first.size(), 90);
        assertEquals(first, survivors("second", "loss 10% seed=7", 10_000));
    }

    @Test
    void theSeedThatStatusShowsRepeatsARun() throws Exception {
        List<Integer> drawn = survivors("drawn", "loss 30%", 200);
        long seed = counters("drawn", "loss").get("seed");
        assertEquals(drawn, survivors("repeated", "loss 30% seed=" + seed, 200));
        assertTrue(container
                .command("status")
                .succeeded()
                .contains("dropped=" + (200 - drawn.size()) + " held=0 seed=" + seed));
    }

    @Test
    void aFaultAppliesToItsShareOfConnectionsAndToTheSameOnesWithASeed() throws Exception {
        List<List<Boolean>> runs = new ArrayList<>();
        for (String route : List.of("some", "same")) {
            int port = container.listen(route, "echo | cut after=2B dir=read connections=30% seed=4");
            List<Boolean> cut = new ArrayList<>();
            for (int i = 0; i < 200; i++) {
                try (Socket client = Loopback.connect(port)) {
                    client.getOutputStream().write(new byte[3]);
                    cut.add(client.getInputStream().readNBytes(3).length == 2);
                }
            }
            assertEquals(60, Collections.frequency(cut, true), 20);
            assertEquals(
                    Collections.frequency(cut, true), counters(route, "cut").get("cut"));
            runs.add(cut);
        }
        assertEquals(runs.get(0), runs.get(1));
    }

    @Test
    void aCutByResetDeliversExactlyItsBytesThroughALowerDelayAndResetsBothPeers() throws Exception {
        try (ServerSocket server = Loopback.listen(0);
                Socket client = Loopback.connect(container.listen(
                        "reset",
                        "tcp 127.0.0.1:" + server.getLocalPort() + " | delay 300ms | cut after=1kB by=reset"))) {
            client.getOutputStream().write(new byte[5000]);
            try (Socket accepted = server.accept()) {
                assertEquals(1000, accepted.getInputStream().readNBytes(1000).length);
                assertThrows(
                        SocketException.class, () -> accepted.getInputStream().read());
            }
            assertThrows(SocketException.class, () -> client.getInputStream().read());
        }
    }

    @Test
    void anIdleTimeoutReapsAStalledConnectionButNotOneThatIsBeingPaced() throws Exception {
        int stalled = Loopback.freePort();
        int paced = Loopback.freePort();
        container
                .command(
                        "route",
                        "set",
                        "stalled",
                        "tcp-listen " + stalled,
                        "echo | stall dir=read",
                        "--idle-timeout",
                        "1s")
                .succeeded();
        try (Server server = new Server(0, socket -> socket.getOutputStream().write(new byte[12]));
                Socket waiting = Loopback.connect(stalled)) {
            waiting.getOutputStream().write(1);
            container
                    .command(
                            "route",
                            "set",
                            "paced",
                            "tcp-listen " + paced,
                            server.endpoint() + " | pace 1500ms per=4B",
                            "--idle-timeout",
                            "1s")
                    .succeeded();
            try (Socket slow = Loopback.connect(paced)) {
                assertEquals(12, slow.getInputStream().readNBytes(12).length);
            }
            assertArrayEquals(new byte[] {1}, waiting.getInputStream().readAllBytes());
        }
    }

    @Test
    void aSilentUdpPeerOfAListenerThatHasMovedExpiresThoughItsTargetGoesOnTalking() throws Exception {
        int port = Loopback.freePort();
        try (Server chatty = new Server(0, socket -> {
                    while (true) {
                        socket.getOutputStream().write(1);
                        Thread.sleep(20);
                    }
                });
                DatagramSocket client = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            container.route("moved", "udp-listen " + port + " peer-timeout=1s", chatty.endpoint());
            client.send(new DatagramPacket(new byte[1], 1, InetAddress.getLoopbackAddress(), port));
            container.awaitRoute("moved", route -> route.bytesIn() == 1);
            container.route("moved", "udp-listen " + Loopback.freePort(), chatty.endpoint());
            container.awaitRoute("moved", route -> route.connections() == 0);
        }
    }

    @Test
    void aTapThatCannotWriteSaysSoUntilItCan() throws Exception {
        Path file = folder.resolve("later/copy");
        try (Socket client = Loopback.connect(
                container.listen("tapped", "echo | " + StageSpec.of("tap", file.toString()) + " dir=write"))) {
            Loopback.assertEchoes(client, "lost");
            container.awaitRoute("tapped", route -> route.reason().contains("not being copied: no such file"));
            Await.until("it is counted", () -> counters("tapped", "tap").get("missed") == 4);
            Files.createDirectory(file.getParent());
            Loopback.assertEchoes(client, "kept");
            container.awaitRoute("tapped", route -> !route.reason().contains("not being copied"));
            assertEquals("kept", Files.readString(file));
        }
    }

    @Test
    void everyLayerAndUdpAreReplacedUnderTrafficAndTheirOldCodeIsCollected() throws Exception {
        String tap = StageSpec.of("tap", folder.resolve("copy").toString()).toString();
        int port = container.listen(
                "all",
                "echo | pace 1ms per=2kB | rate 10mbit shared=x | slice 999B | stall 5ms every=50ms | corrupt 1% seed=1 | corrupt 1% seed=1 | cut after=1h | slow-close 1ms | "
                        + tap);
        int udpPort = Loopback.freePort();
        container.route("back", "udp-listen " + udpPort, "echo | duplicate 0% | loss 0% | reorder 0%");
        List<String> bundles = List.of("pace", "rate", "faults", "tap", "udp");
        try (NumberedStream stream = new NumberedStream(port);
                Socket overUdp = Loopback.connect(container.listen("front", "udp 127.0.0.1:" + udpPort))) {
            for (int round = 1; round <= 3; round++) {
                for (String bundle : bundles) {
                    overUdp.getOutputStream().write(round);
                    container.deploy(Variant.of(bundle).version("1.7." + round));
                    assertEquals(round, overUdp.getInputStream().read());
                }
                stream.awaitProgress();
            }
            for (String bundle : bundles) {
                container.jvm().awaitOneBuildOf("io.patchbay." + bundle);
            }
            stream.assertWhole();
        }
    }

    @Test
    void aBroadcastNeedsItsOptionAndTakesAnyAnswer() throws Exception {
        int port = Loopback.freePort();
        String chain = "udp 127.255.255.255:" + port;
        // The JDK cannot bind to loopback's broadcast address, so the one who answers is socat.
        ProcessBuilder answerer = new ProcessBuilder(
                Peers.require("socat"), "-d", "-d", "UDP4-RECVFROM:" + port + ",bind=127.255.255.255", "PIPE");
        try (Child socat = Child.of(answerer);
                Socket client = Loopback.connect(container.listen("broadcast", chain + " broadcast=on"))) {
            Await.until("socat listens", () -> socat.err().contains("receiving on"));
            Loopback.assertEchoes(client, "anyone?");
        }
        Outcome refused = new Launcher(folder).pipe("x", "relay", "stdio", chain);
        assertTrue(refused.err().contains("a broadcast address needs broadcast=on"), refused.err());
    }

    @Test
    void aThousandFastSendersIntoALongDelaySlowDownInsteadOfFillingTheHeap() throws Exception {

        List<SocketChannel> senders = new ArrayList<>();
        try (Container small =
                Container.start(new Launcher(folder).withoutStarter().with("JAVA_OPTS", "-Xmx64m"))) {
            var address =
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), small.listen("slow", "null | delay 1h"));
            for (int i = 0; i < 1000; i++) {
                senders.add(SocketChannel.open().setOption(StandardSocketOptions.SO_SNDBUF, 16 * 1024));
                senders.get(i).connect(address);
                senders.get(i).configureBlocking(false);
            }
            small.awaitRoute("slow", route -> route.connections() == 1000);
            ByteBuffer data = ByteBuffer.allocateDirect(64 * 1024);
            Await.until("every sender is held up", () -> {
                long taken = 0;
                for (SocketChannel sender : senders) {
                    taken += sender.write(data.clear());
                }
                return taken == 0;
            });
            long read = small.status().route("slow").orElseThrow().bytesIn();
            // A quarter of the heap, and the 4 KiB that the layer and the route may always hold for each.
            assertTrue(read > 4 << 20 && read <= (16 << 20) + 1000 * 8192, "read " + read);
            Loopback.assertEchoes(small.listen("other", "echo | delay 1ms"));
            assertFalse(
                    small.child().err().contains("OutOfMemory"), small.child().err());
        } finally {
            for (SocketChannel sender : senders) {
                sender.close();
            }
        }
    }
}
