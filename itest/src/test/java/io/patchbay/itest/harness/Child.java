package io.patchbay.itest.harness;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A process whose output goes to files. Closing it, or the end of this JVM, kills it and all that it has started. */
public record Child(Process process, Path outFile, Path errFile) implements AutoCloseable {
    private static final Set<Child> OPEN = ConcurrentHashMap.newKeySet();

    static {
        // For a test that has timed out, and a run that is interrupted.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> OPEN.forEach(Child::discard)));
    }

    /** Starts any program. */
    public static Child of(ProcessBuilder builder) throws IOException {
        File out = Files.createTempFile("patchbay-test", ".out").toFile();
        File err = Files.createTempFile("patchbay-test", ".err").toFile();
        try {
            Child child =
                    new Child(builder.redirectOutput(out).redirectError(err).start(), out.toPath(), err.toPath());
            OPEN.add(child);
            return child;
        } catch (IOException e) {
            Files.delete(out.toPath());
            Files.delete(err.toPath());
            throw e;
        }
    }

    /** Runs any program to its end. */
    public static Outcome run(ProcessBuilder builder) throws IOException, InterruptedException {
        try (Child child = of(builder)) {
            return child.awaitExit();
        }
    }

    /** Its standard output so far. */
    public String out() throws IOException {
        return new String(Files.readAllBytes(outFile), StandardCharsets.UTF_8);
    }

    /** Its standard error so far. */
    public String err() throws IOException {
        return new String(Files.readAllBytes(errFile), StandardCharsets.UTF_8);
    }

    /**
     * Waits until it listens on a {@code tcp} or {@code udp} port of loopback, and returns that port. It asks the kernel,
     * since a connection made only to find out would be served.
     */
    public int awaitListening(String protocol, int port) throws Exception {
        String listener = "0100007F:%04X 00000000:0000".formatted(port);
        Await.until("it listens on " + port, () -> {
            assertTrue(process.isAlive(), err());
            return Files.readString(Path.of("/proc/net", protocol)).contains(listener);
        });
        return port;
    }

    /** Waits for it to end. */
    public Outcome awaitExit() throws IOException, InterruptedException {
        boolean ended = process.waitFor(Await.LIMIT.toSeconds(), SECONDS);
        assertTrue(ended, "it never ended; standard error: " + err());
        return new Outcome(process.exitValue(), out(), err());
    }

    @Override
    public void close() throws IOException {
        OPEN.remove(this);
        boolean alive = process.isAlive();
        List<ProcessHandle> descendants = alive ? process.descendants().toList() : List.of();
        process.destroyForcibly().onExit().join();
        descendants.forEach(ProcessHandle::destroyForcibly);
        if (alive) {
            // A killed JVM leaves the socket by which jcmd has reached it.
            Files.deleteIfExists(Path.of("/tmp/.java_pid" + process.pid()));
        }
        Files.deleteIfExists(outFile);
        Files.deleteIfExists(errFile);
    }

    private void discard() {
        try {
            close();
        } catch (IOException e) {
            System.err.println("cannot tidy up after process " + process.pid() + ": " + e);
        }
    }
}
