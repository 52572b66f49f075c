package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Sox;
import io.patchbay.itest.harness.Status;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** WAV files in a real container with a heap of 64 MB, against SoX. */
@Tag("container")
@Tag("peers")
class WavFilesTest {
    @TempDir
    static Path home;

    @AutoClose
    static Container container;

    static int routes;

    @TempDir
    Path folder;

    Sox sox;

    @BeforeEach
    void findSox() {
        sox = new Sox(folder);
    }

    @BeforeAll
    static void start() throws Exception {
        container = Container.start(new Launcher(home).withoutStarter().with("JAVA_OPTS", "-Xmx64m"));
    }

    private static Status.Route awaitEnd(String route) throws Exception {
        return container.awaitRoute(route, now -> Set.of("done", "failed").contains(now.state()));
    }

    /** Runs a route to its end, good or bad. */
    private static Status.Route relay(String from, String to) throws Exception {
        String name = "r" + ++routes;
        container.command("route", "set", name, from, to);
        Status.Route route = awaitEnd(name);
        container.command("route", "rm", name).succeeded();
        return route;
    }

    private static void copy(String from, String to) throws Exception {
        Status.Route route = relay(from, to);
        assertEquals("done", route.state(), route.reason());
    }

    private static void assertFails(String from, String to, String... words) throws Exception {
        Status.Route route = relay(from, to);
        assertEquals("failed", route.state());
        assertContains(route.reason(), words);
    }

    private static byte[] noise(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    private static String sha256(byte[] bytes) throws Exception {
        return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    }

    private String chain(String kind, String name) {
        return kind + " '" + folder.resolve(name) + "'";
    }

    private String writing(String name) {
        return chain("wav", name) + " mode=write";
    }

    private byte[] bytesOf(String name) throws IOException {
        return Files.readAllBytes(folder.resolve(name));
    }

    private byte[] read(String name) throws Exception {
        copy(chain("wav", name), chain("file", "read.raw") + " mode=write");
        return bytesOf("read.raw");
    }

    @Test
    void everyPublicSampleReadsToItsExpectedAnswer() throws Exception {
        String samples = System.getenv("PATCHBAY_SAMPLES");
        assumeTrue(samples != null, "PATCHBAY_SAMPLES is not set");
        Path wavs = Path.of(samples, "wav");
        JsonObject answers = JsonParser.parseString(Files.readString(wavs.resolve("expected.json")))
                .getAsJsonObject();
        try (Stream<Path> files = Files.list(wavs)) {
            assertEquals(
                    answers.keySet(),
                    files.map(file -> file.getFileName().toString())
                            .filter(name -> name.endsWith(".wav"))
                            .collect(Collectors.toSet()));
        }
        for (String name : answers.keySet()) {
            JsonObject answer = answers.getAsJsonObject(name);
            Path sample = wavs.resolve(name);
            byte[] pcm = read(sample.toString());
            int bits = answer.get("bits").getAsInt();
            if (answer.has("decoded_s16le_sha256")) {
                bits = 16;
                assertEquals(answer.get("decoded_s16le_sha256").getAsString(), sha256(pcm), name);
            } else if (answer.get("encoding").getAsString().startsWith("Floating")) {
                bits = 32;
                assertScaled(sample, answer, pcm);
            } else {
                assertEquals(answer.get("samples_sha256").getAsString(), sha256(pcm), name);
            }
            copy(chain("wav", sample.toString()), writing("copy.wav"));
            assertEquals(
                    answer.get("channels") + " " + answer.get("rate") + " " + bits, sox.formatOf("copy.wav"), name);
            assertEquals(answer.get("frames").toString(), sox.run("--i -s copy.wav"), name);
        }
    }

    /** The answer is the hash of the floats, which end these files. Each must have become the nearest integer. */
    private static void assertScaled(Path sample, JsonObject answer, byte[] pcm) throws Exception {
        int width = answer.get("bits").getAsInt() / 8;
        int size = pcm.length / 4 * width;
        byte[] file = Files.readAllBytes(sample);
        boolean big = answer.get("container").getAsString().equals("RIFX");
        ByteBuffer floats = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < size; i++) {
            floats.put(i, file[file.length - size + (big ? i ^ (width - 1) : i)]);
        }
        assertEquals(answer.get("samples_sha256").getAsString(), sha256(floats.array()), sample.toString());
        for (ByteBuffer ints = ByteBuffer.wrap(pcm).order(ByteOrder.LITTLE_ENDIAN); ints.hasRemaining(); ) {
            double exact = (width == 4 ? floats.getFloat() : floats.getDouble()) * 0x1p31;
            assertEquals(Math.min(exact, Integer.MAX_VALUE), ints.getInt(), 0.5, sample.toString());
        }
    }

    @Test
    void whatSoxWritesIsReadAndItsFormatReachesAnotherFileInEitherOrder() throws Exception {
        for (String format : List.of("-b 8 -c 1", "-b 16 -c 2 -B", "-b 24 -c 1 -B", "-b 32 -c 6")) {
            sox.run("-r 44100 -n " + format + " in.wav synth 1001s sine 440 vol 0.5");
            copy(chain("wav", "in.wav"), writing("forth.wav"));
            copy(writing("back.wav"), chain("wav", "in.wav"));
            assertEquals(sox.formatOf("in.wav"), sox.formatOf("forth.wav"));
            assertArrayEquals(sox.samplesOf("in.wav"), sox.samplesOf("forth.wav"), format);
            assertArrayEquals(bytesOf("forth.wav"), bytesOf("back.wav"), format);
        }
    }

    @Test
    void everyCodeOfG711IsDecodedAsSoxDoes() throws Exception {
        Files.write(folder.resolve("codes.raw"), noise(8000));
        for (String law : List.of("a-law", "mu-law")) {
            sox.run("-r 8000 -c 1 -b 8 -e " + law + " codes.raw law.wav");
            sox.run("law.wav -e signed -b 16 -L linear.raw");
            assertArrayEquals(bytesOf("linear.raw"), read("law.wav"), law);
        }
    }

    @Test
    void optionsGiveTheFormatWhereTheOtherSideHasNoneAndMayNotContradictIt() throws Exception {
        Files.write(folder.resolve("in.raw"), noise(6000));
        copy(chain("file", "in.raw"), writing("a.wav") + " channels=2 rate=48kHz bits=24");
        copy(chain("wav", "a.wav"), writing("b.wav") + " channels=2");
        String[] both = {"channels=2 rate=8000 bits=24", "channels=2 rate=48000 bits=24"};
        assertFails(chain("wav", "a.wav"), writing("b.wav") + " rate=8000", both);
        assertFails(writing("c.wav") + " rate=8000", chain("wav", "a.wav"), both);
        assertEquals("2 48000 24", sox.formatOf("b.wav"));
        assertArrayEquals(noise(6000), sox.samplesOf("b.wav"));
    }

    @Test
    void aBadFileFailsItsOwnRouteOnlyAndOneThatIsCutShortDeliversFirst() throws Exception {
        try (Socket bystander = Loopback.connect(container.listen("bystander", "echo"))) {
            Files.writeString(folder.resolve("text.wav"), "These are not samples.");
            assertFails(chain("wav", "text.wav"), "null", "text.wav", "not a WAV file");
            sox.run("-r 8000 -n -e ima-adpcm small.wav synth 0.1 sine 440 vol 0.5");
            assertFails(chain("wav", "small.wav"), "null", "small.wav", "compressed (IMA ADPCM)");
            sox.run("-r 22050 -n -b 16 whole.wav synth 1 sine 440 vol 0.5");
            Files.write(folder.resolve("cut.wav"), Arrays.copyOf(bytesOf("whole.wav"), 44 + 30_001));
            assertFails(chain("wav", "cut.wav") + " | delay 50ms", writing("rest.wav"), "cut.wav", "cut short");
            assertEquals("1 22050 16", sox.formatOf("rest.wav"));
            assertArrayEquals(Arrays.copyOf(sox.samplesOf("whole.wav"), 30_000), sox.samplesOf("rest.wav"));
            Loopback.assertEchoes(bystander, "still here");
        }
    }

    @Test
    void anHourThatIsStreamedThroughAFifoIsRecordedInTheSmallHeap() throws Exception {
        String header = ": | \"$0\" -t s16 -r 16000 -c 1 - -t wav - | cat";
        String script = "mkfifo fifo && { " + header + "; head -c 115200000 /dev/zero; } >fifo";
        ProcessBuilder streamer = new ProcessBuilder("sh", "-c", script, Peers.require("sox"));
        try (Child child = Child.of(streamer.directory(folder.toFile()))) {
            Await.until("there is a FIFO", () -> Files.exists(folder.resolve("fifo")));
            container.route("hour", chain("wav", "fifo"), writing("hour.wav"));
            child.awaitExit().succeeded();
        }
        assertEquals("done", awaitEnd("hour").state());
        assertEquals("01:00:00.00", sox.run("--i -d hour.wav"));
        assertEquals(115_200_000, relay(chain("wav", "hour.wav"), "null").bytesIn());
        assertFalse(container.child().err().contains("OutOfMemory"));
    }

    @Test
    void aRecordingThatIsKilledOpensInSoxWithWhatItHad() throws Exception {
        byte[] sound = noise(4_000_000);
        Files.write(folder.resolve("in.raw"), sound);
        // A killed relay cannot remove its throw-away container, so that goes where the test cleans up.
        Launcher launcher = new Launcher(folder).with("JAVA_OPTS", "-Djava.io.tmpdir=" + folder);
        try (Child relay = launcher.start(
                "relay", chain("file", "in.raw") + " | pace 20ms per=1001B", writing("a.wav") + " channels=2")) {
            Await.until(
                    "the header has a length",
                    () -> sox.attempt("--i -s a.wav").out().strip(),
                    frames -> frames.matches("[1-9][0-9]{3,5}"));
            assertTrue(relay.process().destroyForcibly().waitFor() > 128);
        }
        byte[] kept = sox.samplesOf("a.wav");
        assertTrue(kept.length >= 4000);
        assertArrayEquals(Arrays.copyOf(sound, kept.length), kept);
        assertArrayEquals(kept, read("a.wav"));
    }

    @Test
    void theBundleIsReplacedWhileItReadsAndWritesAndItsOldCodeIsCollected() throws Exception {
        sox.run("-r 48000 -n -b 24 -c 2 -B in.wav synth 5 whitenoise vol 0.5");
        String slowly = chain("wav", "in.wav") + " | pace 50ms per=1001B";
        container.route("swapped", slowly, writing("out.wav"));
        for (int build = 1; build <= 3; build++) {
            long size = Files.size(folder.resolve("out.wav"));
            container.deploy(Variant.of("wav").version("1.7." + build));
            Await.until("it goes on", () -> Files.size(folder.resolve("out.wav")) > size);
        }
        container.jvm().awaitOneBuildOf("io.patchbay.wav");
        container.route("swapped", chain("wav", "in.wav"), writing("out.wav"));
        assertEquals("done", awaitEnd("swapped").state());
        assertArrayEquals(sox.samplesOf("in.wav"), sox.samplesOf("out.wav"));
    }
}
