package io.patchbay.itest.core;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.faults.CutDriver;
import io.patchbay.file.FileDriver;
import io.patchbay.pcapfile.PcapFileDriver;
import io.patchbay.tap.TapDriver;
import io.patchbay.wav.WavDriver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** For tests of routes whose files are in a folder of their own. */
abstract class FileFixture extends RouteFixture {
    /** The bytes of a numbered line. */
    static final int LINE = 10;

    private static final Path PRLIMIT = Path.of("/usr/bin/prlimit");

    private final FileDriver fileDriver = new FileDriver();

    @TempDir
    Path folder;

    @BeforeEach
    void addFileKinds() throws IOException {
        Stream.of(fileDriver, new WavDriver(), new PcapFileDriver(), new TapDriver(), new CutDriver())
                .forEach(registry::add);
        registry.changeDirectory(folder);
    }

    /** The numbered lines from the first up to the end, which is left out. */
    static String lines(int first, int end) {
        return IntStream.range(first, end)
                .mapToObj(number -> Integer.toString(1_000_000_000 + number).substring(1) + "\n")
                .collect(Collectors.joining());
    }

    Path write(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    void append(String name, String text) throws IOException {
        Files.writeString(folder.resolve(name), text, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    byte[] bytesOf(String name) throws IOException {
        return Files.readAllBytes(folder.resolve(name));
    }

    /** It compares arrays, so that a failure names the first wrong byte instead of printing them all. */
    void assertHolds(String text, String name) throws IOException {
        assertArrayEquals(text.getBytes(US_ASCII), bytesOf(name), name);
    }

    void awaitSize(long least, String name) throws Exception {
        await(() -> folder.resolve(name).toFile().length(), size -> size >= least);
    }

    /** Returns once the route has the new chains and has settled. */
    static void edit(Relay relay, String from, String to, String... settings) throws Exception {
        relay.update(route(from, to, settings));
        relay.awaitSettled(LONG);
    }

    static long counter(Relay relay, String name) {
        return relay.status().stages().stream()
                .mapToLong(stage -> stage.counters().getOrDefault(name, 0L))
                .sum();
    }

    static RouteStatus awaitReason(Relay relay, String words) throws Exception {
        return await(relay::status, status -> status.reason().contains(words));
    }

    /** Removes the driver of {@code file}, and returns once its channels have given up waiting and that file is closed. */
    void loseFileDriver(String name) throws Exception {
        registry.setLimits(registry.limits().withDriverWait(Duration.ofMillis(1)));
        registry.remove(fileDriver);
        await(() -> timesOpen(folder.resolve(name)), count -> count == 0);
    }

    static long timesOpen(Path file) throws Exception {
        assumeTrue(Files.isDirectory(Path.of("/proc/self/fd")), "there is no /proc");
        try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
            return descriptors.filter(descriptor -> isAt(descriptor, file)).count();
        }
    }

    private static boolean isAt(Path descriptor, Path file) {
        try {
            return Files.isSameFile(descriptor, file);
        } catch (IOException closedMeanwhile) {
            return false;
        }
    }

    /** Until the result is closed, the system refuses to let this process make a file longer, as it would on a full disk. */
    AutoCloseable diskFullAt(long bytes) throws Exception {
        assumeTrue(Files.isExecutable(PRLIMIT), "there is no prlimit");
        limitFileSize(Long.toString(bytes));
        return closing(() -> limitFileSize("unlimited"));
    }

    private static void limitFileSize(String limit) throws Exception {
        String self = Long.toString(ProcessHandle.current().pid());
        Process prlimit = new ProcessBuilder(PRLIMIT.toString(), "--pid", self, "--fsize=" + limit + ":").start();
        assertEquals(0, prlimit.waitFor());
    }
}
