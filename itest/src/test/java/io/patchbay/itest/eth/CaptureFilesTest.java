package io.patchbay.itest.eth;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.eth.Frame;
import io.patchbay.api.eth.FrameBuilder;
import io.patchbay.api.eth.FrameReader;
import io.patchbay.api.eth.Llc;
import io.patchbay.api.eth.MacAddress;
import io.patchbay.api.eth.Snap;
import io.patchbay.api.eth.VlanTag;
import io.patchbay.itest.core.RouteFixture;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.pcapfile.PcapFileDriver;
import io.patchbay.registry.Limits;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Capture files against other people's samples and tcpdump. */
@Tag("peers")
class CaptureFilesTest extends RouteFixture {
    private final PcapFileDriver driver = new PcapFileDriver();

    @TempDir
    Path captures;

    @BeforeEach
    void addDriver() throws IOException {
        registry.add(driver);
        registry.changeDirectory(captures);
    }

    private List<Frame> read(Path file) throws IOException {
        List<Frame> frames = new ArrayList<>();
        try (Channel channel = registry.open("pcap-file '" + file + "'")) {
            FrameReader reader = new FrameReader(channel);
            for (var next = reader.next(); next.isPresent(); next = reader.next()) {
                frames.add(next.get());
            }
        }
        return frames;
    }

    private static Path samples() {
        String folder = System.getenv("PATCHBAY_SAMPLES");
        assumeTrue(folder != null && !folder.isEmpty(), "PATCHBAY_SAMPLES is not set");
        return Path.of(folder, "pcap").toAbsolutePath();
    }

    private static List<Path> capturesIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            List<Path> found = files.filter(file -> file.toString().matches(".*\\.pcap(ng)?"))
                    .toList();
            assertFalse(found.isEmpty());
            return found;
        }
    }

    private static String tcpdump(Path file) throws Exception {
        ProcessBuilder command =
                new ProcessBuilder(Peers.require("tcpdump"), "-n", "-tt", "--nano", "-e", "-xx", "-r", "-");
        return Child.run(command.redirectInput(file.toFile())).succeeded();
    }

    /** A frame as the samples' answers describe it. */
    private static JsonElement describe(Frame frame) {
        Instant time = frame.captureTime().orElseThrow();
        Map<String, Object> fields = new HashMap<>();
        fields.put("dst", frame.destination().toString());
        fields.put("src", frame.source().toString());
        fields.put("captured_length", frame.length());
        fields.put("vlan_ids", frame.tags().stream().map(VlanTag::id).toList());
        fields.put("timestamp", "%d.%09d".formatted(time.getEpochSecond(), time.getNano()));
        fields.put("framing", frame.format().name().toLowerCase(Locale.ROOT).replace("ethernet_ii", "ethernet2"));
        frame.lengthField()
                .ifPresentOrElse(
                        length -> fields.put("length_field", length),
                        () -> fields.put("ethertype", "0x%04x".formatted(frame.type())));
        frame.llc().ifPresent(llc -> {
            fields.put("dsap", "0x%02x".formatted(llc.dsap()));
            fields.put("ssap", "0x%02x".formatted(llc.ssap()));
            fields.put("control", "0x%02x".formatted(llc.control()));
        });
        frame.snap().ifPresent(snap -> {
            fields.put("oui", "0x%06x".formatted(snap.oui()));
            fields.put("snap_type", "0x%04x".formatted(snap.protocol()));
        });
        return new Gson().toJsonTree(fields);
    }

    @Test
    void everySampleParsesToItsExpectedAnswer() throws Exception {
        JsonObject answers = JsonParser.parseString(Files.readString(samples().resolve("expected.json")))
                .getAsJsonObject();
        List<Path> files = capturesIn(samples());
        assertEquals(answers.size(), files.size());
        for (Path file : files) {
            String name = file.getFileName().toString();
            JsonObject answer = answers.getAsJsonObject(name);
            List<Frame> frames = read(file);
            assertEquals(answer.get("frame_count").getAsInt(), frames.size(), name);
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            frames.forEach(frame -> digest.update(frame.bytes()));
            assertEquals(
                    answer.get("frames_sha256").getAsString(), HexFormat.of().formatHex(digest.digest()), name);
            List<JsonElement> first = answer.getAsJsonArray("first_frames").asList();
            assertEquals(
                    first,
                    frames.stream()
                            .limit(first.size())
                            .map(CaptureFilesTest::describe)
                            .toList(),
                    name);
        }
    }

    @Test
    void tcpdumpSeesNoDifferenceBetweenASampleAndItsCopyByARoute() throws Exception {
        for (Path file : capturesIn(samples())) {
            Path copy = captures.resolve(file.getFileName());
            Relay relay = start("pcap-file '" + file + "'", "pcap-file '" + copy + "' mode=write");
            awaitState(relay, RouteStatus.State.DONE);
            assertEquals(tcpdump(file), tcpdump(copy), file.toString());
        }
    }

    @Test
    void tcpdumpUnderstandsBuiltFramesOfEveryFormat() throws Exception {
        FrameBuilder builder = Frame.builder(MacAddress.BROADCAST, MacAddress.parse("02:00:00:00:00:01"))
                .padded();
        try (Channel out = registry.open("pcap-file out mode=write")) {
            out.write(builder.raw8023(HexFormat.of().parseHex("ffff001e" + "00".repeat(26)))
                    .bytes());
            out.write(builder.llc(new Llc(0x04, 0x04, 0x0c0a), new byte[4]).bytes());
            out.write(builder.snap(new Snap(0x123456, 0x0042), new byte[4]).bytes());
            out.write(builder.vlan(7).ethernet2(0x88b5, new byte[4]).bytes());
        }
        Outcome.assertContains(
                tcpdump(captures.resolve("out")),
                "02:00:00:00:00:01 > ff:ff:ff:ff:ff:ff",
                "IPX 802.3",
                "send seq 5, rcv seq 6",
                "(0x123456)",
                "vlan 7",
                "0x88b5");
    }

    @Test
    void aCaptureReopenedAfterItsDriverWasLostKeepsItsFramesAndLosesOnlyATornRecord() throws Exception {
        Frame frame = Frame.builder(MacAddress.BROADCAST, new MacAddress(1)).ethernet2(0x88b5, new byte[46]);
        Path file = captures.resolve("out");
        Limits usual = registry.limits();
        registry.setLimits(usual.withDriverWait(Duration.ofMillis(50)));
        ServerSocket server = server();
        Relay relay = start(tcp(server), "pcap-file out mode=write");
        try (Socket first = server.accept()) {
            first.getOutputStream().write(frame.toBytes());
            await(() -> file.toFile().length(), size -> size == 24 + 16 + frame.length());
            registry.remove(driver);
            await(relay::status, status -> status.connections() == 0);
        }
        Files.write(file, new byte[5], StandardOpenOption.APPEND);

        registry.add(driver);
        try (Socket second = server.accept()) {
            second.getOutputStream().write(frame.toBytes());
        }
        awaitState(relay, RouteStatus.State.DONE);
        assertEquals(
                List.of(frame.bytes(), frame.bytes()),
                read(file).stream().map(Frame::bytes).toList());
    }
}
