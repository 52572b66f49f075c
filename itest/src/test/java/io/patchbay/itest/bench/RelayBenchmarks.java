package io.patchbay.itest.bench;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.JsonParser;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Server;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** A plain TCP route beside socat and HAProxy. */
final class RelayBenchmarks {
    private static final Duration PING_TIME = Duration.ofSeconds(2);

    private RelayBenchmarks() {}

    static void bulk(Stand stand, Table table) throws Exception {
        int server = Loopback.freePort();
        Map<String, Callable<Double>> contestants = new LinkedHashMap<>();
        relays(stand, server).forEach((name, port) -> contestants.put(name, () -> iperf(server, port)));
        int delayed = stand.patchbay("tcp 127.0.0.1:" + server + " | delay 10ms");
        contestants.put("with delay", () -> iperf(server, delayed));
        Map<String, Figure> figures = table.contest(contestants);
        Figure withDelay = figures.remove("with delay");
        double ours = figures.get("Patchbay").median();
        double faster =
                Math.max(figures.get("HAProxy").median(), figures.get("socat").median());
        table.atLeast("Bulk TCP, Gbit/s", figures.values(), "of the faster peer", ours / faster, 1.0);
        table.note(
                "The same",
                List.of(),
                "of no relay",
                ours / figures.get("no relay").median());
        table.atLeast(
                "The same through `delay 10ms`",
                List.of(withDelay),
                "of the plain route",
                withDelay.median() / ours,
                0.75);
    }

    static void roundTrip(Stand stand, Table table) throws Exception {
        int server = Loopback.freePort();
        stand.keep(Server.echo(server));
        Map<String, Callable<Double>> contestants = new LinkedHashMap<>();
        relays(stand, server).forEach((name, port) -> contestants.put(name, () -> ping(port, PING_TIME) / 1e3));
        Map<String, Figure> figures = table.contest(contestants);
        double ratio = figures.get("Patchbay").median() / figures.get("HAProxy").median();
        table.atMost("64-byte round trip, µs", figures.values(), "of HAProxy's", ratio, 1.0);
    }

    /** The median round trip of 64 bytes to an echo, in nanoseconds. */
    static double ping(int port, Duration time) throws IOException {
        List<Double> trips = new ArrayList<>();
        byte[] message = new byte[64];
        try (Socket socket = Loopback.connect(port)) {
            for (long end = System.nanoTime() + time.toNanos(); System.nanoTime() < end; ) {
                long start = System.nanoTime();
                socket.getOutputStream().write(message);
                assertEquals(message.length, socket.getInputStream().readNBytes(message, 0, message.length));
                trips.add((double) (System.nanoTime() - start));
            }
        }
        return Figure.median(trips);
    }

    private static Map<String, Integer> relays(Stand stand, int server) throws Exception {
        Map<String, Integer> ports = new LinkedHashMap<>();
        ports.put("Patchbay", stand.patchbay("tcp 127.0.0.1:" + server));
        ports.put("HAProxy", stand.haproxy(server));
        ports.put("socat", stand.socat(server));
        ports.put("no relay", server);
        return ports;
    }

    /** Each run has its own server, since one that is still busy with the last run refuses the next. */
    private static double iperf(int server, int port) throws Exception {
        try (Stand own = new Stand()) {
            own.serve(server, "iperf3", "--server", "--bind", "127.0.0.1", "--port", Integer.toString(server));
            String report = Peers.run(
                    "iperf3", "--client", "127.0.0.1", "--port", Integer.toString(port), "--time", "3", "--json");
            return JsonParser.parseString(report)
                            .getAsJsonObject()
                            .getAsJsonObject("end")
                            .getAsJsonObject("sum_received")
                            .get("bits_per_second")
                            .getAsDouble()
                    / 1e9;
        }
    }
}
