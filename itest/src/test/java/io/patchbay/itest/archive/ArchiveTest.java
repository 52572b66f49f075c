package io.patchbay.itest.archive;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Namespace;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The archive, unpacked read-only in a path with spaces and run through a link, on a Java that has no JDK tools. */
@Tag("container")
@Tag("peers")
class ArchiveTest {
    private static final String NAME = "patchbay-" + Launcher.VERSION;

    @TempDir
    static Path shared;

    private static Path unpacked;
    private static Path link;
    private static Path jre;

    @TempDir
    Path folder;

    @BeforeAll
    static void unpack() throws Exception {
        Path place = Files.createDirectory(shared.resolve("my programs #1 + 100%"));
        unpacked = place.resolve(NAME);
        Script.run("tar -xpzf \"$1\" -C \"$2\"", Launcher.DISTRIBUTION.resolveSibling(NAME + ".tar.gz"), place)
                .succeeded();
        link = Files.createSymbolicLink(shared.resolve("a link"), shared.relativize(unpacked.resolve("bin/patchbay")));
        jre = shared.resolve("a jre");
        // Just the modules that the launcher insists on, which shows that they are enough.
        Script.run("""
                . "$1/lib/java.sh"
                "$2/bin/jlink" -J-XX:TieredStopAtLevel=1 --add-modules "${modules// /,}" --output "$3/a jre"
                chmod -R a+rX "$3/a jre"
                chmod 755 "$3" "$1/.."
                chmod -R a-w "$1"
                """, unpacked, System.getProperty("java.home"), shared).succeeded();
    }

    private Launcher launcher(Path java) throws IOException {
        return new Launcher(folder.resolve("a home"))
                .withoutStarter()
                .through(link)
                .with("JAVA_HOME", java.toString());
    }

    @Test
    void itUnpacksIntoOneFolderThatEveryUserCanRead() throws Exception {
        assertEquals(List.of(NAME), List.of(unpacked.getParent().toFile().list()));
        for (String file : List.of("LICENSE", "NOTICE", "README.md", "docs/operations.md")) {
            assertTrue(Files.exists(unpacked.resolve(file)), file);
        }
        assertEquals("", Script.run("find \"$1\" -name target", unpacked).succeeded());
        assertEquals("", Script.run("find \"$1\" ! -perm -o=r", unpacked).succeeded());
        assertEquals(
                "patchbay " + Launcher.VERSION + "\n",
                launcher(jre).run("--version").succeeded());
    }

    @Test
    void itRelaysOnAJre() throws Exception {
        assertFalse(Files.exists(jre.resolve("bin/javac")));
        assertEquals(
                new Outcome(0, "hello\n", ""), launcher(jre).pipe("hello\n", "relay", "stdio", "echo | delay 1ms"));
    }

    /** The JRE, and each later release that is installed, since those warn of more. */
    static Stream<Path> javas() throws Exception {
        String later = Script.run("""
                . "$1/lib/java.sh"
                for candidate in /usr/lib/jvm/*/bin/java; do
                  if suits "$candidate" jre && [ "$major" -gt "$2" ]; then echo "$java_home"; fi
                done
                """, unpacked, Runtime.version().feature()).succeeded();
        return Stream.concat(Stream.of(jre), later.lines().distinct().map(Path::of));
    }

    @ParameterizedTest
    @MethodSource("javas")
    void anUnprivilegedUserWithOneCapabilityRunsNativeDriversAndSeesNoWarning(Path java) throws Exception {
        try (Namespace network = new Namespace();
                PtyPair line = PtyPair.echoing(folder)) {
            network.connect("near", network, "far");
            Launcher launcher = launcher(java)
                    .with("HOME", "/nonexistent")
                    .behind(List.of(
                            Peers.require("setpriv"),
                            "--reuid=65534",
                            "--regid=65534",
                            "--clear-groups",
                            "--no-new-privs",
                            "--inh-caps=+net_raw",
                            "--ambient-caps=+net_raw"))
                    .behind(network.prefix());
            Script.run("chown -R 65534 \"$1\" && chown 65534 \"$2\"", folder, line.near())
                    .succeeded();
            try (Container container = Container.start(launcher)) {
                container.route("wire", "eth near", "null");
                container.route("line", "serial '" + line.near() + "'", "null");
                container.deploy(unpacked.resolve("bundles/delay-" + Launcher.VERSION + ".jar"));
                Path process = Path.of("/proc/" + container.child().process().pid());
                assertContains(Files.readString(process.resolve("status")), "Uid:\t65534");
                assertContains(Files.readString(process.resolve("maps")), "jna", "libjSerialComm");

                Outcome outcome = container.stop();
                assertEquals("patchbay ready\n", outcome.succeeded());
                List<String> warnings = outcome.err()
                        .lines()
                        .filter(logged -> !logged.matches("[-0-9]+ [0-9:.]+ INFO .*"))
                        .toList();
                assertEquals(List.of(), warnings);
            }
        }
    }

    @Test
    void systemdAcceptsTheUnit() throws Exception {
        // The check wants the command to exist.
        String unit = Files.readString(unpacked.resolve("share/systemd/patchbay.service"))
                .replace("=/opt/patchbay/bin/patchbay", "=\"" + link + "\"")
                .replaceAll("(?m)^#(?=\\w+=)", "");
        Path file = Files.writeString(folder.resolve("patchbay.service"), unit);
        Outcome outcome = Script.run("\"$1\" verify \"$2\"", Peers.require("systemd-analyze"), file);
        outcome.succeeded();
        assertFalse(outcome.err().contains("patchbay"), outcome.err());
    }

    @Test
    void systemdIsToldWhenTheContainerIsReady() throws Exception {
        Peers.require("systemd-notify");
        Path socket = folder.resolve("notify");
        try (Child systemd = Child.of(new ProcessBuilder(Peers.require("socat"), "-u", "UNIX-RECV:" + socket, "-"))) {
            Await.until("socat listens", () -> Files.exists(socket));
            try (Container container = Container.start(launcher(jre).with("NOTIFY_SOCKET", socket.toString()))) {
                Await.until("the word arrives", systemd::out, said -> said.contains("READY=1"));
                container.stop().succeeded();
            }
        }
    }

    @Test
    void aLauncherThatCannotUseItsDistributionSaysWhy() throws Exception {
        Path copy = folder.resolve("patchbay");
        Path colon = folder.resolve("a:b");
        Script.run("cp \"$1/bin/patchbay\" \"$2\"; cp -r \"$1\" \"$3\"", unpacked, copy, colon)
                .succeeded();
        launcher(jre).through(copy).run("kinds").failed(1, "link to bin/patchbay");
        launcher(jre).through(colon.resolve("bin/patchbay")).run("kinds").failed(1, "a colon");
        Path bang = Files.move(colon, folder.resolve("new!"));
        launcher(jre).through(bang.resolve("bin/patchbay")).run("kinds").failed(1, "ends in '!'");
    }
}
