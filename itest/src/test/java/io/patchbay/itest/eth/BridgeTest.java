package io.patchbay.itest.eth;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Status;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A bridge that is just a route, in a real container. */
@Tag("container")
@Tag("peers")
@Tag("eth")
class BridgeTest {
    @TempDir
    Path folder;

    private Bridge bridge;
    private Container container;

    @BeforeEach
    void start() throws Exception {
        Stream.of("ping", "socat", "ethtool", "tcpdump").forEach(Peers::require);
        bridge = new Bridge();
        container = bridge.container(folder.resolve("home"));
    }

    @AfterEach
    void stop() throws IOException {
        if (container != null) {
            container.close();
        }
        if (bridge != null) {
            bridge.close();
        }
    }

    private Status.Route route() throws IOException {
        return container.status().route("bridge").orElseThrow();
    }

    private void assertPings() throws Exception {
        bridge.a.run("ping -c 1 -w 30 " + Bridge.B);
    }

    private void assertTcpCrosses(String listen, String connect) throws Exception {
        byte[] data = new byte[8_000_000];
        new Random(1).nextBytes(data);
        Path sent = Files.write(folder.resolve("sent"), data);
        Path received = folder.resolve("received");
        try (Child server =
                bridge.b.start("socat", "-d", "-d", "-u", listen + ":5000,reuseaddr", "CREATE:" + received)) {
            Await.until("socat listens", () -> server.err().contains("listening on"));
            bridge.a.run("socat -u OPEN:" + sent + " " + connect + ":5000");
            server.awaitExit().succeeded();
        }
        assertArrayEquals(data, Files.readAllBytes(received));
    }

    @ParameterizedTest
    @ValueSource(strings = {"afpacket", "pcap"})
    void pingSeesTheChainsDelayAndLossAndTcpCrossesWhole(String driver) throws Exception {
        container.command("use", "eth", driver).succeeded();
        container.route("bridge", "eth m0", "eth m1 | delay 20ms | loss 10% dir=write seed=1");
        String report = bridge.a.run("ping -q -c 200 -i 0.003 -W 2 " + Bridge.B);
        long lost = route().stages().get(3).counters().get("dropped");
        assertTrue(lost >= 10 && lost <= 30, "lost " + lost);
        assertFalse(report.contains("duplicates"), report);
        Await.until("every answer has crossed", () -> route().bytesOut() == (200 - lost) * 98);
        Matcher figures = Pattern.compile("(?s)200 packets transmitted, (\\d+) received.* = ([0-9.]+)/")
                .matcher(report);
        assertTrue(figures.find(), report);
        // ping stops listening two round trips after its last request, which a busy machine may miss.
        assertTrue(Long.parseLong(figures.group(1)) <= 200 - lost && Long.parseLong(figures.group(1)) > 100, report);
        assertTrue(Double.parseDouble(figures.group(2)) >= 40, report);

        container.route("bridge", "eth m0", "eth m1");
        bridge.turnOffloadsOff();
        assertTcpCrosses("TCP4-LISTEN", "TCP4:" + Bridge.B);
    }

    @Test
    void withDefaultOffloadsTcpCrossesOnAfpacketAndPcapSaysWhatToDo() throws Exception {
        container.route("bridge", "eth m0", "eth m1");
        assertTcpCrosses("TCP4-LISTEN", "TCP4:" + Bridge.B);
        bridge.a.run("echo 0 > /proc/sys/net/ipv6/conf/a0/disable_ipv6; ip address add fd09::1/64 dev a0 nodad");
        bridge.b.run("echo 0 > /proc/sys/net/ipv6/conf/b0/disable_ipv6; ip address add fd09::2/64 dev b0 nodad");
        assertTcpCrosses("TCP6-LISTEN", "TCP6:[fd09::2]");
        // The receiver checks every sum, since a frame that a packet socket sends is not marked as checked.
        assertEquals(
                "0",
                bridge.b
                        .run("nstat -asz TcpInCsumErrors | awk '/Csum/ {print $2}'")
                        .strip());
        assertEquals("connected", route().reason());

        container.command("use", "eth", "pcap").succeeded();
        try (Child server = bridge.b.start("socat", "-u", "TCP4-LISTEN:5001", "OPEN:/dev/null");
                Child client = bridge.a.start(
                        "socat", "-u", "OPEN:/dev/zero", "TCP4:" + Bridge.B + ":5001,retry=100,interval=0.1")) {
            container.awaitRoute("bridge", route -> route.reason().contains("ethtool -K SENDER tx off"));
            assertTrue(server.process().isAlive() && client.process().isAlive());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"afpacket", "pcap"})
    void anInterfaceThatGoesDownOrAwayIsWaitedFor(String driver) throws Exception {
        container.route("bridge", "eth m0 driver=" + driver, "eth m1 driver=" + driver);
        bridge.middle.run("ip link set m1 down");
        container.awaitRoute(
                "bridge",
                route -> route.state().equals("waiting") && route.reason().contains("the interface is down"));
        bridge.middle.run("ip link set m1 up");
        container.awaitRoute("bridge", Status.Route::isUp);
        assertPings();
        bridge.middle.run("ip link delete m1");
        container.awaitRoute(
                "bridge",
                route -> route.state().equals("waiting") && route.reason().contains("the interface has gone"));
        bridge.plugInB();
        container.awaitRoute("bridge", Status.Route::isUp);
        assertPings();
    }

    @Test
    void noFrameIsLostDoubledOrReorderedInFiftySwapsAndNothingRemainsOfTwentyReplacements() throws Exception {
        bridge.middle.connect("in0", bridge.middle, "in1");
        bridge.middle.connect("out0", bridge.middle, "out1");
        container.route("bridge", "eth in1 type=0x88b5", "eth out0");
        container.command("use", "eth", "pcap").succeeded();
        container.command("use", "eth", "afpacket").succeeded();
        Await.until("two ports are watched", () -> watchers() == 2);
        long descriptors = container.jvm().descriptors();
        try (Child frames = bridge.middle.start(NumberedFrames.class, "in0", "out1", "100000")) {
            for (int swap = 1; swap <= 50; swap++) {
                int progress = frames.out().length();
                Await.until(
                        "frames flow",
                        () -> frames.out().length() > progress
                                || !frames.process().isAlive());
                String driver = swap % 2 == 1 ? "pcap" : "afpacket";
                container.command("use", "eth", driver).succeeded();
                container.await(
                        driver + " has both",
                        status -> status.active("eth").orElseThrow().stages() == 2);
                if (swap <= 20) {
                    container.deploy(Variant.of("eth-" + driver).version("1.7." + swap));
                }
            }
            frames.process().getOutputStream().close();
            assertTrue(frames.awaitExit().succeeded().endsWith("whole\n"));
        }
        for (String driver : List.of("afpacket", "pcap")) {
            container.jvm().awaitOneBuildOf("io.patchbay." + driver);
        }
        Await.until("two ports are watched", () -> watchers() == 2);
        Await.until("no descriptor remains", container.jvm()::descriptors, now -> now <= descriptors);
    }

    private long watchers() throws Exception {
        return container.jvm().threads().stream()
                .filter(thread -> thread.contains("patchbay-eth-"))
                .count();
    }

    @Test
    void aSilentCaptureStopsWithItsBundleMovesToTheOtherAndReportsAGapWithNeither() throws Exception {
        container.route("bridge", "eth m0", "eth m1");
        String afpacket = container.bundleId("io.patchbay.eth-afpacket");
        container.shell("stop " + afpacket).succeeded();
        assertPings();
        assertEquals("connected", route().reason());
        container.shell("stop " + container.bundleId("io.patchbay.eth-pcap")).succeeded();
        Await.until("no thread remains", () -> watchers() == 0);
        container.shell("start " + afpacket).succeeded();
        assertPings();
        assertEquals(1, route().stages().get(0).counters().get("gaps"));
    }

    @Test
    void aDriverThatCannotRunSaysWhyAndOtherRoutesRun() throws Exception {
        Path home = folder.resolve("other");
        List<String> unprivileged = new ArrayList<>(bridge.middle.prefix());
        unprivileged.addAll(List.of(Peers.require("setpriv"), "--bounding-set=-net_raw", "--inh-caps=-net_raw"));
        Launcher noCapability = new Launcher(home)
                .withConf("io.patchbay.route~bridge.cfg", "from = eth m0\nto = eth m1\n")
                .behind(unprivileged);
        try (Container other = Container.start(noCapability)) {
            Outcome.assertContains(other.status().route("bridge").orElseThrow().reason(), "eth m0", "CAP_NET_RAW");
            other.listen("plain", "echo");
            assertTrue(other.status().route("plain").orElseThrow().isUp());
        }
        Launcher noLibrary = new Launcher(home)
                .withConf("io.patchbay.drivers.cfg", "eth = pcap\n")
                .behind(bridge.middle.prefix())
                .with("JAVA_OPTS", "-Dorg.pcap4j.core.pcapLibName=absent");
        try (Container other = Container.start(noLibrary)) {
            assertEquals("afpacket", other.status().active("eth").orElseThrow().driver());
            assertTrue(other.status().refuses("libpcap is not installed"));
            assertPings();
        }
    }
}
