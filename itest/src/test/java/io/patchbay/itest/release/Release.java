package io.patchbay.itest.release;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.patchbay.itest.docs.ShippedJars;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A line of {@code itest/releases}, and what is built from its commit. */
record Release(String version, String commit) {
    private static final Path BUILDS = Launcher.CHECKOUT.resolve("itest/target/releases");
    private static final int BUILD_MINUTES = 15;

    static List<Release> all() throws IOException {
        return Files.readAllLines(Launcher.CHECKOUT.resolve("itest/releases")).stream()
                .filter(line -> !line.isBlank() && !line.startsWith("#"))
                .map(line -> line.split(" +", 2))
                .map(words -> new Release(words[0], words[1].strip()))
                .toList();
    }

    /** Builds it, unless a test in this or another JVM has. Without its commit the calling tests are skipped. */
    void build() throws Exception {
        assumeTrue(
                Peers.find("git").isPresent()
                        && Child.run(git("cat-file", "-e", commit + "^{commit}"))
                                        .status()
                                == 0,
                "compatibility with " + version + " is NOT checked: this checkout's history lacks commit " + commit);
        Path built = Files.createDirectories(checkout()).resolve("built");
        try (FileChannel lock = FileChannel.open(checkout().resolve("lock"), CREATE, WRITE)) {
            lock.lock();
            if (!Files.exists(built)) {
                unpack();
                runMaven();
                Files.createFile(built);
            }
        }
    }

    Path checkout() {
        return BUILDS.resolve(commit);
    }

    Path distribution() {
        return checkout().resolve("runtime/target/patchbay");
    }

    /** Its own {@code patchbay} command. */
    Launcher launcher(Path home) {
        return new Launcher(home).through(distribution().resolve("bin/patchbay"));
    }

    /** The jar of a bundle, by the name of its folder. */
    Path jarOf(String bundle) {
        return distribution().resolve("bundles/" + bundle + "-" + version + ".jar");
    }

    /** The folder names of the bundles that hold drivers. */
    List<String> driverBundles() throws IOException {
        List<String> names = new ArrayList<>();
        for (Path jar : ShippedJars.list(distribution())) {
            if (!ShippedJars.driversIn(jar).isEmpty()) {
                names.add(jar.getFileName().toString().replace("-" + version + ".jar", ""));
            }
        }
        return names;
    }

    @Override
    public String toString() {
        return version;
    }

    private void unpack() throws Exception {
        Path archive = checkout().resolve("sources.tar");
        Child.run(git("archive", "--output=" + archive, commit)).succeeded();
        Peers.run("tar", "-xf", archive.toString(), "-C", checkout().toString());
        Files.delete(archive);
    }

    private void runMaven() throws Exception {
        ProcessBuilder maven = new ProcessBuilder(
                        System.getProperty("maven.home") + "/bin/mvn",
                        "--batch-mode",
                        "--quiet",
                        "-Dmaven.repo.local=" + System.getProperty("maven.repository"),
                        "-Dquick",
                        "-Dmaven.test.skip",
                        "-Darchive.skip",
                        "--projects=runtime",
                        "--also-make",
                        "package")
                .directory(checkout().toFile());
        if ("offline=true".equals(System.getProperty("maven.network"))) {
            maven.command().add("--offline");
        }
        maven.environment().put("JAVA_HOME", System.getProperty("java.home"));
        try (Child child = Child.of(maven)) {
            assertTrue(child.process().waitFor(BUILD_MINUTES, MINUTES), "the build of " + version + " never ended");
            child.awaitExit().succeeded();
        }
    }

    private static ProcessBuilder git(String... arguments) {
        return Peers.command("git", arguments).directory(Launcher.CHECKOUT.toFile());
    }
}
