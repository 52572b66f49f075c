package io.patchbay.itest.bench;

import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;

/** Datagrams of 64 bytes to an echo and back, beside socat. So few are under way that none is dropped. */
final class UdpBenchmarks {
    private static final int UNDER_WAY = 64;
    private static final Duration TIME = Duration.ofSeconds(2);

    private UdpBenchmarks() {}

    static void datagrams(Stand stand, Table table) throws Exception {
        int echo = echo(stand);
        int ours = Loopback.freePort();
        stand.container().route("udp", "udp-listen " + ours, "udp 127.0.0.1:" + echo);
        int theirs = Loopback.freePort();
        ProcessBuilder socat = Peers.command(
                "socat", "-b", "1048576", "UDP4-LISTEN:" + theirs + ",bind=127.0.0.1", "UDP4:127.0.0.1:" + echo);
        stand.keep(Child.of(socat)).awaitListening("udp", theirs);
        Map<String, Callable<Double>> contestants = new LinkedHashMap<>();
        contestants.put("Patchbay", client(stand, ours));
        contestants.put("socat", client(stand, theirs));
        Table.warmUp(contestants.get("Patchbay"));
        Map<String, Figure> figures = table.contest(contestants);
        double ratio = figures.get("Patchbay").median() / figures.get("socat").median();
        table.atLeast("UDP, thousands of datagrams relayed a second", figures.values(), "of socat", ratio, 1.0);
    }

    private static int echo(Stand stand) throws IOException {
        DatagramChannel socket = stand.keep(DatagramChannel.open(StandardProtocolFamily.INET))
                .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        Thread thread = new Thread(() -> {
            ByteBuffer datagram = ByteBuffer.allocateDirect(64);
            try {
                while (true) {
                    SocketAddress sender = socket.receive(datagram.clear());
                    socket.send(datagram.flip(), sender);
                }
            } catch (IOException closed) {
                // The benchmark is over.
            }
        });
        thread.setDaemon(true);
        thread.start();
        return socket.socket().getLocalPort();
    }

    private static Callable<Double> client(Stand stand, int port) throws IOException {
        DatagramSocket socket = stand.keep(new DatagramSocket(0, InetAddress.getLoopbackAddress()));
        socket.connect(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(5000);
        DatagramPacket datagram = new DatagramPacket(new byte[64], 64);
        return () -> {
            long start = System.nanoTime();
            long sent = 0;
            long received = 0;
            do {
                for (; sent - received < UNDER_WAY && System.nanoTime() - start < TIME.toNanos(); sent++) {
                    socket.send(datagram);
                }
                socket.receive(datagram);
            } while (++received < sent);
            return 2e6 * received / (System.nanoTime() - start);
        };
    }
}
