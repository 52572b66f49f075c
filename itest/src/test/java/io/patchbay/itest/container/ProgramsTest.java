package io.patchbay.itest.container;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Variant;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code exec} from the command line and in a real container. */
@Tag("container")
class ProgramsTest {
    /** Tells its own id and that of its child. */
    private static final String SLEEPER = "sleep 600 & echo $$ $!; wait";

    @TempDir
    Path home;

    @TempDir
    Path folder;

    /** Runs a script in which {@code "$0"} is the launcher. A file keeps this JVM's locale out of it. */
    private Outcome script(String text) throws Exception {
        Path file = Files.writeString(folder.resolve("script"), text);
        return new Launcher(home)
                .through(Path.of("/bin/sh"))
                .run("-c", "cd \"$1\" && . \"$2\"", Launcher.DISTRIBUTION + "/bin/patchbay", folder + "", file + "");
    }

    private static List<ProcessHandle> family(Socket client) throws IOException {
        String line = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8)).readLine();
        return Stream.of(line.split(" ", -1))
                .map(pid -> ProcessHandle.of(Long.parseLong(pid)).orElseThrow())
                .toList();
    }

    /** An orphan stays as a zombie until init reaps it, and a zombie has no command. */
    private static boolean isAnyLeft(List<ProcessHandle> family) {
        return family.get(0).isAlive() || family.get(1).info().command().isPresent();
    }

    @Test
    void aGibibyteGoesThroughCatUnchangedInASmallHeap() throws Exception {
        Outcome sums = script("""
                head -c 1048573 /dev/urandom > block
                data() { for i in $(seq 1025); do echo block; done | xargs cat; }
                data | cksum
                { data | JAVA_OPTS=-Xmx64m "$0" relay stdio 'exec cat'; echo "status $?" >&2; } | cksum
                """);
        List<String> lines = sums.succeeded().lines().toList();
        Outcome.assertContains(lines.get(0), " " + 1_048_573L * 1025);
        assertEquals(lines.get(0), lines.get(1));
        assertEquals("status 0\n", sums.err());
    }

    @Test
    void inThePosixLocaleArgumentsAndTheLocaleReachTheProgramAsTyped() throws Exception {
        Outcome outcome = script("""
                printf '%s\\n' '#!/bin/sh' 'printf "[%s]" "$@" "$GREETING" "$LC_ALL"' > zeigß
                chmod +x zeigß
                chain=$(cat <<'END'
                exec "./zeigß 'a  b' $HOME żółć日本 "'"it'"'"'s"' env=GREETING=héllo mode=passthrough
                END
                )
                LC_ALL=POSIX "$0" relay stdio "$chain"
                rm zeigß
                """);
        assertEquals("[a  b][$HOME][żółć日本][it's][héllo][POSIX]", outcome.succeeded());
    }

    @Test
    void relayEndsWithItsProgramAndFailsIfThatDid() throws Exception {
        try (Child relay = new Launcher(home).start("relay", "stdio", "exec 'echo hi; exit 3' shell=on")) {
            Outcome outcome = relay.awaitExit();
            assertEquals(1, outcome.status());
            assertEquals("hi\n", outcome.out());
            Outcome.assertContains(outcome.err(), "exited with status 3");
        }
        assertEquals(
                "y\n", script("yes | \"$0\" relay stdio \"exec 'head -1'\"").succeeded());
        new Launcher(home).run("relay", "stdio", "exec no-such-thing").failed(1, "no-such-thing is not on the PATH");
    }

    @Test
    void programsEndWhenTheirClientLeavesAndWhenTheContainerStops() throws Exception {
        try (Container container = Container.start(home);
                Socket staying = Loopback.connect(container.listen(
                        "stubborn", "exec \"trap '' TERM; " + SLEEPER + "\" shell=on kill-after=.3s"))) {
            List<ProcessHandle> stubborn = family(staying);
            List<ProcessHandle> abandoned;
            try (Socket leaving = Loopback.connect(container.listen("plain", "exec '" + SLEEPER + "' shell=on"))) {
                abandoned = family(leaving);
            }
            Await.until("they have been ended", () -> !isAnyLeft(abandoned));
            container.awaitRoute("plain", route -> route.reason().contains("quiet for 5s"));
            container.stop().succeeded();
            assertFalse(isAnyLeft(stubborn));
        }
    }

    @Test
    void aProgramLivesThroughSwapsAndNoThreadOutlivesItsDriver() throws Exception {
        Launcher launcher = new Launcher(home).withConf("io.patchbay.registry.cfg", "driver-wait = 100ms\n");
        try (Container container = Container.start(launcher);
                Socket silent = Loopback.connect(
                        container.listen("silent", "exec '" + SLEEPER + "' shell=on stderr=separate"))) {
            List<ProcessHandle> sleepers = family(silent);
            try (NumberedStream stream = new NumberedStream(container.listen("cat", "exec cat"))) {
                for (String version : List.of("1.7.1", "1.7.2")) {
                    stream.awaitProgress();
                    container.deploy(Variant.of("pipe").version(version));
                }
                stream.assertWhole();
            }
            container.jvm().awaitOneBuildOf("io.patchbay.pipe");
            assertEquals(
                    sleepers, sleepers.stream().filter(ProcessHandle::isAlive).toList());

            container.shell("stop " + container.bundleId("io.patchbay.pipe")).succeeded();
            Await.until("they have been ended", () -> !isAnyLeft(sleepers));
            Await.until(
                    "their threads have ended",
                    () -> container.jvm().threads().stream()
                            .filter(thread -> thread.matches("(?s)\"patchbay-(exec|pump).*"))
                            .toList(),
                    List::isEmpty);
        }
    }
}
