package io.patchbay.itest.eth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.afpacket.AfPacketDriver;
import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Framing;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.eth.EthBuffers;
import io.patchbay.api.eth.EthFilter;
import io.patchbay.api.eth.EthFilter.Destination;
import io.patchbay.api.eth.EthInterface;
import io.patchbay.api.eth.EthView;
import io.patchbay.api.eth.FrameTypes;
import io.patchbay.api.eth.Interfaces;
import io.patchbay.api.eth.MacAddress;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.ChildSuite;
import io.patchbay.itest.harness.Namespace;
import io.patchbay.itest.harness.Peers;
import io.patchbay.memory.MemoryDriver;
import io.patchbay.pcap.PcapDriver;
import io.patchbay.testkit.DriverContract;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What both drivers must do. {@link EthSuiteTest} runs it in a namespace of its own, which has the veth pair e0 and e1. */
public class EthSuite extends DriverContract {
    private static final MacAddress OWN = MacAddress.parse("02:00:00:00:00:e0");
    private static final Duration LONG = Duration.ofSeconds(30);
    private static String driver;

    private Rig rig;
    private Channel near;
    private Channel far;
    private EthView view;

    public static void main(String[] arguments) throws Exception {
        Namespace.requireInside();
        driver = arguments[0];
        shell("ip link set e0 address " + OWN);
        ChildSuite.runAndExit(EthSuite.class);
    }

    private static String shell(String script) throws Exception {
        Namespace.requireInside();
        return Peers.run("sh", "-c", "PATH=$PATH:/usr/sbin:/sbin; " + script);
    }

    @Override
    protected List<Driver> newDrivers() {
        Namespace.requireInside();
        return List.of(driver.equals("pcap") ? new PcapDriver() : new AfPacketDriver());
    }

    @Override
    protected Ends connect(Rig on) throws IOException {
        return new Ends(on.registry().open("eth e0"), on.registry().open("eth e1"));
    }

    @Override
    protected Set<Ability> abilities() {
        return EnumSet.of(Ability.SENDS, Ability.RECEIVES);
    }

    @Override
    protected boolean isLiveCapture() {
        return true;
    }

    @Override
    protected int smallestWrite() {
        return 14;
    }

    @Override
    protected int largestWrite() {
        return 1514;
    }

    @BeforeEach
    void start() throws IOException {
        rig = new Rig(newDrivers().get(0));
    }

    @AfterEach
    void stop() throws Exception {
        rig.close();
        Await.until(
                "every port has closed",
                () -> Files.readAllLines(Path.of("/proc/self/net/packet")).size() == 1);
    }

    private void open(String options) throws IOException {
        near = rig.registry().open("eth e0 " + options);
        far = rig.registry().open("eth e1");
        near.setReadTimeout(LONG);
        far.setReadTimeout(LONG);
        view = near.view(EthView.class).orElseThrow();
    }

    private static ByteBuffer frame(String destination, int type) {
        return NumberedFrames.frame(type, 0)
                .put(0, MacAddress.parse(destination).toBytes());
    }

    private static ByteBuffer read(Channel channel) throws IOException {
        ByteBuffer frame = ByteBuffer.allocate(Framing.MAX_PACKET);
        channel.read(frame);
        return frame.flip();
    }

    /** Sends a frame to each class of address, and one that must pass; returns the letters of those that were read before it. */
    private String heard(String last) throws IOException {
        Map<String, String> kinds = new TreeMap<>(Map.of(
                "b",
                "ff:ff:ff:ff:ff:ff",
                "d",
                OWN.toString(),
                "j",
                "01:00:5e:00:00:01",
                "m",
                "01:00:5e:7f:00:09",
                "o",
                "02:00:00:00:00:99"));
        for (var kind : kinds.entrySet()) {
            far.write(frame(kind.getValue(), NumberedFrames.TYPE)
                    .put(14, kind.getKey().getBytes(UTF_8)));
        }
        far.write(frame(kinds.get(last), NumberedFrames.TYPE));
        StringBuilder letters = new StringBuilder();
        for (byte letter = read(near).get(14); letter != 0; letter = read(near).get(14)) {
            letters.append((char) letter);
        }
        return letters.toString();
    }

    @Test
    void eachFilterLetsItsOwnFramesThroughAndHoldsAfterASwap() throws Exception {
        open("filter=directed,broadcast");
        assertEquals("bd", heard("d"));
        assertTrue(shell("ip -d link show e0").contains("promiscuity 0"));
        view.setFilter(EthFilter.of(Destination.MULTICAST));
        assertEquals("j", heard("j"));
        view.setFilter(EthFilter.of(Destination.ALL_MULTICAST));
        rig.registry().add(newDrivers().get(0));
        assertEquals(EthFilter.of(Destination.ALL_MULTICAST), view.filter());
        assertEquals("jm", heard("m"));
        view.setFilter(EthFilter.ALL);
        assertEquals("bdjmo", heard("o"));
        assertFalse(shell("ip -d link show e0").contains("promiscuity 0"));
    }

    @Test
    void anEditOfARouteChangesTheOpenInterfaceAndLosesNoFrame() throws Exception {
        rig.registry().add(new MemoryDriver());
        near = rig.registry().open("memory near packet=2KiB");
        near.setReadTimeout(LONG);
        far = rig.registry().open("eth e1");
        Relay relay = rig.registry().start("edited", toMemory("eth e0 filter=directed,broadcast"));
        Await.until("it is up", () -> relay.status().state() == RouteStatus.State.UP);
        assertEquals("bd", heard("d"));

        long number = 0;
        for (String options : List.of("buffers=4096", "type=0x88b5", "buffer-size=4KiB linger=1s packet=100B")) {
            for (int i = 0; i < 300; i++) {
                if (i == 100) {
                    relay.update(toMemory("eth e0 filter=directed,broadcast " + options));
                }
                far.write(NumberedFrames.frame(NumberedFrames.TYPE, number + i));
            }
            for (int i = 0; i < 300; i++) {
                assertEquals(number++, read(near).getLong(14));
            }
        }
        relay.update(toMemory("eth e0"));

        Await.until("the filter has changed", () -> heard("d").equals("bdjmo"));
        assertEquals(0, relay.status().stages().get(0).counters().getOrDefault("gaps", 0L));
    }

    private static Route toMemory(String from) throws IOException {
        return new Route(Chain.parse(from), Chain.parse("memory near packet=2KiB"));
    }

    @Test
    void tagsArriveInPlaceAndATypeFilterLooksPastThem() throws IOException {
        open("type=arp");
        ByteBuffer tagged = frame("ff:ff:ff:ff:ff:ff", 0x88a8)
                .putShort(14, (short) 0xa064)
                .putInt(16, 0x81000000)
                .putShort(20, (short) FrameTypes.ARP);
        ByteBuffer single =
                frame("ff:ff:ff:ff:ff:ff", 0x8100).putShort(14, (short) 0).putShort(16, (short) FrameTypes.ARP);
        far.write(frame("ff:ff:ff:ff:ff:ff", NumberedFrames.TYPE));
        far.write(tagged.duplicate());
        far.write(single.duplicate());
        assertEquals(List.of(tagged, single), List.of(read(near), read(near)));
        assertEquals(new EthView.Counters(2, 0), view.counters());
    }

    @Test
    void aTypeFilterFindsATagAndTheTypeInASnapHeader() throws IOException {
        ByteBuffer tagged = frame("ff:ff:ff:ff:ff:ff", FrameTypes.VLAN).putInt(14, 0x00640806);
        ByteBuffer snap = frame("ff:ff:ff:ff:ff:ff", 50).putLong(14, 0xaaaa03_080007_809bL);
        open("type=vlan");
        Channel apple = rig.registry().open("eth e0 type=appletalk");
        apple.setReadTimeout(LONG);
        for (ByteBuffer each : List.of(frame("ff:ff:ff:ff:ff:ff", 50), tagged, snap)) {
            far.write(each.duplicate());
        }
        assertEquals(List.of(tagged, snap), List.of(read(near), read(apple)));
    }

    @Test
    void aFrameThatTheOtherEndNeverTakesDoesNotHoldUpTheRest() throws Exception {
        shell("ip link set e1 mtu 1000");
        try {
            open("");
            for (int i = 0; i < 3; i++) {
                near.write(ByteBuffer.allocate(1400)
                        .put(NumberedFrames.frame(NumberedFrames.TYPE, -1))
                        .clear());
                near.write(NumberedFrames.frame(NumberedFrames.TYPE, i));
                assertEquals(i, read(far).getLong(14));
            }
        } finally {
            shell("ip link set e1 mtu 1500");
        }
    }

    @Test
    void itNeverReadsWhatItOrAnotherChannelSends() throws IOException {
        open("");
        near.write(NumberedFrames.frame(NumberedFrames.TYPE, 1));
        rig.registry().open("eth e0").write(NumberedFrames.frame(NumberedFrames.TYPE, 2));
        assertEquals(3, read(far).getLong(14) + read(far).getLong(14));
        far.write(NumberedFrames.frame(NumberedFrames.TYPE, 3));
        assertEquals(3, read(near).getLong(14));
    }

    @Test
    void aFrameHasTheTimeOfItsCaptureNotOfItsReading() throws IOException {
        open("");
        Channel witness = rig.registry().open("eth e0");
        Instant before = Instant.now();
        far.write(NumberedFrames.frame(NumberedFrames.TYPE, 1));
        read(witness);
        Instant after = Instant.now();
        Instant captured = view.captureTime(read(near)).orElseThrow();
        assertTrue(
                captured.isAfter(before) && captured.isBefore(after.plusMillis(1)),
                before + " " + captured + " " + after);
    }

    @Test
    void framesThatFindNoRoomAreCountedAndAResetStartsAfresh() throws Exception {
        open("");
        view.setBuffers(new EthBuffers(16, 2048));
        assertEquals(new EthBuffers(16, 2048), view.buffers());
        for (int i = 0; i < 500; i++) {
            far.write(NumberedFrames.frame(NumberedFrames.TYPE, i));
        }
        Await.until("all are accounted for", () -> {
            near.tryRead(ByteBuffer.allocate(64));
            return view.counters().received() + view.counters().dropped() == 500;
        });
        assertTrue(view.counters().dropped() > 400);
        far.write(NumberedFrames.frame(NumberedFrames.TYPE, 500));
        far.close();
        far = rig.registry().open("eth e1");
        view.reset();
        assertEquals(new EthView.Counters(0, 0), view.counters());
        far.write(NumberedFrames.frame(NumberedFrames.TYPE, 501));
        assertEquals(501, read(near).getLong(14));
    }

    @Test
    void equalFramesAreNeitherLostNorDoubledWhileTheBuffersAndTheBuildChange() throws Exception {
        open("");
        AtomicBoolean changing = new AtomicBoolean(true);
        var sender = new FutureTask<>(() -> {
            int sent = 0;
            for (; changing.get() && sent < 4000; sent++) {
                far.write(NumberedFrames.frame(NumberedFrames.TYPE, 0));
            }
            far.write(NumberedFrames.frame(NumberedFrames.TYPE, 1));
            return sent;
        });
        new Thread(sender).start();
        for (int i = 0; i < 4; i++) {
            view.setBuffers(new EthBuffers(8192 + i, 2048));
            rig.registry().add(newDrivers().get(0));
        }
        changing.set(false);
        int received = 0;
        while (read(near).getLong(14) == 0) {
            received++;
        }
        assertEquals(sender.get(), received);
    }

    @Test
    void theHostsOwnFramesComeWithTheirChecksumsFinished() throws Exception {
        shell("ip address add 10.9.1.1/24 dev e1 && ip neighbour add 10.9.1.2 lladdr " + OWN + " dev e1");
        try (DatagramSocket socket = new DatagramSocket()) {
            open("type=ipv4");
            socket.send(new DatagramPacket("odd".getBytes(UTF_8), 3, InetAddress.getByName("10.9.1.2"), 9));
            ByteBuffer frame = read(near);
            long sum = 17 + 8 + 3;
            for (int at = 26; at < frame.limit(); at++) {
                sum += (frame.get(at) & 0xff) << (at % 2 == 0 ? 8 : 0);
            }
            assertEquals(0, sum % 0xffff);
        } finally {
            shell("ip address flush dev e1");
        }
    }

    @Test
    void anInterfaceIsListedAndOpenedByItsAddressWithItsDetails() throws Exception {
        shell("ip address add 10.9.2.1/20 dev e0 && ip address add 10.9.99.1/24 dev e0");
        try {
            assertEquals(
                    Set.of("lo", "e0", "e1"),
                    Interfaces.list().stream().map(EthInterface::name).collect(Collectors.toSet()));
            assertEquals(
                    EthInterface.Medium.LOOPBACK,
                    Interfaces.find("lo").orElseThrow().medium());
            assertTrue(rig.registry().devices("eth").contains("e0 " + OWN));
            EthInterface opened = rig.registry()
                    .open("eth 0200.0000.00E0")
                    .view(EthView.class)
                    .orElseThrow()
                    .networkInterface();
            assertEquals(
                    List.of("e0", OWN, EthInterface.Medium.ETHERNET, 1500),
                    List.of(opened.name(), opened.address(), opened.medium(), opened.mtu()));
            assertEquals(
                    List.of("10.9.2.1 255.255.240.0", "10.9.99.1 255.255.255.0"),
                    opened.ipAddresses().stream()
                            .map(ip -> ip.address().getHostAddress() + " "
                                    + ip.mask().getHostAddress())
                            .toList());
        } finally {
            shell("ip address flush dev e0");
        }
    }

    @Test
    void aPacketThatIsNoFrameIsDroppedAndCounted() throws IOException {
        open("");
        near.write(new byte[13]);
        near.write(new byte[1515]);
        near.write(NumberedFrames.frame(NumberedFrames.TYPE, 7));
        assertEquals(7, read(far).getLong(14));
        assertEquals(2, view.counters().dropped());
    }

    @Test
    void listeningAnEmptyFilterAndAMissingInterfaceAreRefused() {
        assertTrue(assertThrows(ChannelException.class, () -> rig.registry().listen("eth e0"))
                .getMessage()
                .contains("does not listen"));
        assertTrue(assertThrows(ChannelException.class, () -> rig.registry().open("eth e0 filter=''"))
                .getMessage()
                .contains("an empty filter"));
        assertThrows(IllegalArgumentException.class, EthFilter::of);
        assertEquals(
                "eth e9: there is no such interface",
                assertThrows(ChannelException.class, () -> rig.registry().open("eth e9"))
                        .getMessage());
    }

    @Test
    void onlyPcapTakesABpfExpression() throws IOException {
        ChannelException refusal =
                assertThrows(ChannelException.class, () -> rig.registry().open("eth e0 bpf='ether proto'"));
        assertEquals(ErrorCode.BAD_PARAMETER, refusal.code());
        if (driver.equals("pcap")) {
            open("bpf='ether[21] = 5'");
            far.write(NumberedFrames.frame(NumberedFrames.TYPE, 4));
            far.write(NumberedFrames.frame(NumberedFrames.TYPE, 5));
            assertEquals(5, read(near).getLong(14));
        }
    }
}
