package io.patchbay.itest.harness;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Runs the distribution's {@code patchbay} command on a home, with the JDK that runs the tests. */
public final class Launcher {
    /** The top of the source tree. */
    public static final Path CHECKOUT = Path.of(System.getProperty("patchbay.checkout", ".."))
            .toAbsolutePath()
            .normalize();

    /** The assembled distribution. */
    public static final Path DISTRIBUTION = CHECKOUT.resolve("runtime/target/patchbay");

    /** The version that was built. */
    public static final String VERSION = System.getProperty("patchbay.version", "");

    private final Path home;
    private final Map<String, String> environment = new HashMap<>();
    private final List<String> command =
            new ArrayList<>(List.of(DISTRIBUTION.resolve("bin/patchbay").toString()));

    /** A launcher for a home, which need not exist. */
    public Launcher(Path home) {
        this.home = home;
        environment.put("JAVA_HOME", System.getProperty("java.home"));
        environment.put("PATCHBAY_HOME", home.toString());
        environment.put("PATCHBAY_DASHBOARD", "off");
    }

    /** The home folder. */
    public Path home() {
        return home;
    }

    /** Sets an environment variable. */
    public Launcher with(String variable, String value) {
        environment.put(variable, value);
        return this;
    }

    /** Gives the home a {@code conf/}, so that it gets no starter route. */
    public Launcher withoutStarter() throws IOException {
        Files.createDirectories(home.resolve("conf"));
        return this;
    }

    /** Writes a file in the home's {@code conf/}. */
    public Launcher withConf(String file, String text) throws IOException {
        withoutStarter();
        Files.writeString(home.resolve("conf").resolve(file), text);
        return this;
    }

    /** Runs another script in the place of the distribution's. */
    public Launcher through(Path script) {
        command.set(command.size() - 1, script.toString());
        return this;
    }

    /** Runs the command through another, such as one that enters a namespace. */
    public Launcher behind(List<String> prefix) {
        command.addAll(0, prefix);
        return this;
    }

    /** Limits how many descriptors the process may have open. */
    public Launcher withDescriptors(int limit) {
        command.addAll(0, List.of("sh", "-c", "ulimit -n " + limit + " && exec \"$@\"", "sh"));
        return this;
    }

    /** Runs a command to its end, with no input. */
    public Outcome run(String... arguments) throws Exception {
        return pipe("", arguments);
    }

    /** Runs a command to its end. */
    public Outcome pipe(String input, String... arguments) throws Exception {
        try (Child child = start(arguments)) {
            try (OutputStream in = child.process().getOutputStream()) {
                in.write(input.getBytes(StandardCharsets.UTF_8));
            }
            return child.awaitExit();
        }
    }

    /** Starts a command, and leaves its input open. */
    public Child start(String... arguments) throws IOException {
        List<String> line = new ArrayList<>(command);
        line.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(line);
        builder.environment().putAll(environment);
        return Child.of(builder);
    }

    /** A shell in a folder, with this launcher's variables, but JVM options for short commands. It finds {@code patchbay}. */
    public ProcessBuilder shell(Path folder, String script) {
        ProcessBuilder shell = new ProcessBuilder("sh", "-ec", script).directory(folder.toFile());
        shell.environment().putAll(environment);
        shell.environment().merge("PATH", DISTRIBUTION.resolve("bin").toString(), (rest, ours) -> ours + ":" + rest);
        // A killed relay cannot remove its throw-away container, so that goes where the test cleans up.
        shell.environment().put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=" + folder);
        return shell;
    }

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
}
