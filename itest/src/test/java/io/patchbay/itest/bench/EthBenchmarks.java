package io.patchbay.itest.bench;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.patchbay.itest.eth.Bridge;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Peers;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** A bridge between two veths, beside socat's and the kernel's, with offloads off for all. It needs root. */
final class EthBenchmarks {
    private EthBenchmarks() {}

    static void bridge(Stand stand, Table table) throws Exception {
        Map<String, Bridge> bridges = new LinkedHashMap<>();
        for (String name : List.of("afpacket", "pcap", "socat", "kernel")) {
            Bridge bridge = stand.keep(new Bridge());
            bridge.turnOffloadsOff();
            switch (name) {
                case "kernel" ->
                    bridge.middle.run(
                            "ip link add br0 up type bridge && ip link set m0 master br0 && ip link set m1 master br0");
                case "socat" -> {
                    bridge.middle.run("ip link set m0 promisc on && ip link set m1 promisc on");
                    stand.keep(
                            bridge.middle.start(Peers.require("socat"), "-b", "65536", "INTERFACE:m0", "INTERFACE:m1"));
                }
                default ->
                    stand.keep(bridge.container(stand.folder().resolve(name)))
                            .route("bridge", "eth m0 driver=" + name, "eth m1 driver=" + name);
            }
            bridge.a.run("ping -c 1 -w 30 " + Bridge.B);
            bridges.put(name, bridge);
        }

        Map<String, Callable<Double>> tcp = new LinkedHashMap<>();
        bridges.forEach((name, bridge) ->
                tcp.put(name, () -> iperf(bridge, "").get("bits_per_second").getAsDouble() / 1e9));
        Map<String, Figure> figures = table.contest(tcp);
        double ours = figures.get("afpacket").median();
        table.atLeast(
                "TCP across a bridge, Gbit/s",
                figures.values(),
                "times socat",
                ours / figures.get("socat").median(),
                4);
        table.note(
                "The same on `pcap`",
                List.of(),
                "times socat",
                figures.get("pcap").median() / figures.get("socat").median());
        table.atLeast(
                "The same on `afpacket`",
                List.of(),
                "of a kernel bridge",
                ours / figures.get("kernel").median(),
                0.5);

        Map<String, Callable<Double>> small = new LinkedHashMap<>();
        bridges.forEach((name, bridge) -> small.put(name, () -> framesPerSecond(bridge) / 1e3));
        figures = table.contest(small);
        table.note(
                "64-byte frames, thousands a second",
                figures.values(),
                "of a kernel bridge",
                figures.get("afpacket").median() / figures.get("kernel").median());
    }

    /** What reaches the far interface of a flood of UDP: 18 bytes of payload make a frame of 64 with its check sequence. */
    private static double framesPerSecond(Bridge bridge) throws Exception {
        Callable<Long> arrived = () -> Long.parseLong(
                bridge.b.run("cat /sys/class/net/b0/statistics/rx_packets").strip());
        long before = arrived.call();
        double seconds =
                iperf(bridge, "--udp --length 18 --bitrate 0").get("seconds").getAsDouble();
        return (arrived.call() - before) / seconds;
    }

    private static JsonObject iperf(Bridge bridge, String options) throws Exception {
        try (Child server = bridge.b.start(Peers.require("iperf3"), "--server", "--bind", Bridge.B, "--forceflush")) {
            Await.until("iperf3 listens", () -> server.out().contains("listening"));
            String report = bridge.a.run("iperf3 --client " + Bridge.B + " --time 3 --json " + options);
            return JsonParser.parseString(report)
                    .getAsJsonObject()
                    .getAsJsonObject("end")
                    .getAsJsonObject("sum_received");
        }
    }
}
