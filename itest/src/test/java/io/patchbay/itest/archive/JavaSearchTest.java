package io.patchbay.itest.archive;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How the launchers choose a Java. Those that must be passed over are stand-ins, which only tell their version. */
@Tag("container")
@Tag("peers")
class JavaSearchTest {
    private static final Path REAL = Path.of(System.getProperty("java.home"));

    @TempDir
    Path folder;

    private Path tools;

    @BeforeEach
    void makeAPathWithoutJava() throws Exception {
        tools = Files.createDirectory(folder.resolve("tools"));
        for (String tool : List.of("readlink", "sed", "mkdir")) {
            Files.createSymbolicLink(tools.resolve(tool), Path.of(Peers.require(tool)));
        }
    }

    private Path standIn(String version, String release) throws Exception {
        Path home = folder.resolve("java " + version);
        Path java = Files.createDirectories(home.resolve("bin")).resolve("java");
        Files.writeString(java, "#!/bin/sh\necho 'openjdk version \"" + version + "\"' >&2\n");
        Files.setPosixFilePermissions(java, PosixFilePermissions.fromString("rwx------"));
        if (!release.isEmpty()) {
            Files.writeString(home.resolve("release"), release);
        }
        return home;
    }

    private Launcher launcher(Object javaHome, String path) {
        return new Launcher(folder.resolve("home"))
                .with("JAVA_HOME", javaHome.toString())
                .with("HOME", folder.toString())
                .with("PATH", path + ":" + tools);
    }

    /** The system's folders of Javas look empty to the command, and to nothing else. */
    private Launcher withNoneInstalled(Launcher launcher) throws Exception {
        Peers.require(Script.run("unshare --mount true").status() == 0, "a mount namespace needs root");
        String hide = """
                for installed in /usr/lib/jvm /usr/lib64/jvm /usr/java /opt/java; do
                  [ ! -d $installed ] || "$0" -t tmpfs none $installed
                done
                exec "$@"
                """;
        return launcher.behind(
                List.of(Peers.require("unshare"), "--mount", "/bin/sh", "-ec", hide, Peers.require("mount")));
    }

    @Test
    void itLooksBeyondAnOldJavaOnThePath() throws Exception {
        String path = standIn("1.8.0_402", "") + "/bin:" + REAL + "/bin";
        Outcome outcome = launcher("", path)
                .with("JAVA_OPTS", "-XshowSettings:properties")
                .run("--version");
        assertContains(outcome.succeeded(), "patchbay ");
        assertContains(outcome.err(), "java.home = " + REAL);
    }

    @Test
    void itFindsAJavaThatIsNotOnThePath() throws Exception {
        Files.createSymbolicLink(Files.createDirectory(folder.resolve(".jdks")).resolve("real"), REAL);
        Outcome outcome = launcher("", standIn("11.0.2", "") + "/bin").run("--version");
        assertEquals(new Outcome(0, "patchbay " + Launcher.VERSION + "\n", ""), outcome);
    }

    @Test
    void withNoSuitableJavaItSaysWhatIsWrongWithEach() throws Exception {
        String path = standIn("1.8.0_402", "") + "/bin:" + standIn("11", "JAVA_VERSION=\"11\"") + "/bin:"
                + standIn("broken", "") + "/bin";
        withNoneInstalled(launcher("", path))
                .run("run")
                .failed(1, "Java 17 or later is needed", "402/bin/java is Java 8", "is Java 11", "does not run");
    }

    @Test
    void aJavaHomeThatWillNotDoIsNotPassedOver() throws Exception {
        String path = REAL + "/bin";
        launcher(folder, path).run("run").failed(1, folder + "/bin/java is not there", "JAVA_HOME");
        launcher(standIn("11", ""), path).run("run").failed(1, "is Java 11", "JAVA_HOME");
        launcher(standIn("21", "JAVA_VERSION=\"21.0.1\"\nMODULES=\"java.base java.desktop java.xml\"\n"), path)
                .run("run")
                .failed(1, "lacks the modules java.logging java.management");
    }

    @Test
    void aCheckoutThatIsNotBuiltSaysThatItNeedsAJdkAndMaven() throws Exception {
        Path checkout = Files.createDirectory(folder.resolve("a checkout"));
        Script.run(
                        "cd \"$1\"; cp --parents runtime/patchbay runtime/src/main/dist/lib/java.sh \"$2\"",
                        Launcher.CHECKOUT,
                        checkout)
                .succeeded();
        Path script = checkout.resolve("runtime/patchbay");
        launcher(standIn("17", ""), tools.toString()).through(script).run("run").failed(1, "a JDK", "no javac");
        launcher(REAL, tools.toString()).through(script).run("run").failed(1, "Maven is needed");
    }
}
