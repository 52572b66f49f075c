package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Loopback.assertEchoes;
import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.FixtureDriver.Trait;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;

/** The command with no container running. */
@Tag("container")
class LauncherTest {
    @TempDir
    Path folder;

    private Launcher launcher() {
        return new Launcher(folder.resolve("home"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "run",
                "relay",
                "check",
                "status",
                "route set",
                "route rm",
                "deploy",
                "undeploy",
                "use",
                "kinds",
                "shell"
            })
    void everyCommandHasHelp(String command) throws Exception {
        Outcome help = launcher().run((command + " --help").split(" ", -1));
        assertContains(help.succeeded(), "Usage: patchbay " + command, "--home");
        assertEquals("", help.err());
    }

    @Test
    void wrongUsageExitsWithTwoAndSaysWhatToDo() throws Exception {
        launcher().run().failed(2, "a command is needed", "relay", "undeploy");
        launcher().run("route", "ls").failed(2, "patchbay status");
        launcher().run("start").failed(2, "patchbay run");
        assertContains(launcher().run("help", "relay").succeeded(), "like socat");
        launcher().run("stauts").failed(2, "stauts", "Did you mean status?");
        launcher().run("route", "set", "a", "tcp-listen", "80", "echo").failed(2, "in quotes");
    }

    @Test
    void aCommandThatNeedsAContainerSaysHowToStartOne() throws Exception {
        launcher().run("status").failed(1, "no container is running", "patchbay run");
        assertFalse(Files.exists(launcher().home()));
    }

    @Test
    void checkPrintsARouteAsUnderstoodInAnAsciiLocaleThroughALinkWithSpaces() throws Exception {
        Path link = Files.createSymbolicLink(folder.resolve("a link"), Launcher.CHECKOUT.resolve("runtime/patchbay"));
        Outcome outcome =
                launcher().through(writeAndCheck(link)).with("LC_ALL", "POSIX").run();
        assertEquals("from = memory grün\nto = echo | delay 5ms\n", outcome.succeeded());
        assertEquals("", outcome.err(), "a distribution that Maven has just built is not built again");
    }

    /** A shell makes the file, since this JVM's own locale may not be able to name it. */
    private Path writeAndCheck(Path patchbay) throws IOException {
        Path script = Files.writeString(folder.resolve("script"), """
                #!/bin/sh
                cd "$(dirname "$0")"
                printf 'FROM=memory grün\\r\\nto = ECHO|delay  5ms # slow\\r\\n' > grün.cfg
                '%s' check grün.cfg
                status=$?
                rm grün.cfg
                exit $status
                """.formatted(patchbay));
        return Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("rwx------"));
    }

    @Test
    void kindsIncludesThoseInTheHomesDeployFolder() throws Exception {
        Variant.fixture("test.extra", "extra", Trait.SOUND)
                .writeIn(Files.createDirectories(launcher().home().resolve("deploy")));
        assertContains(launcher().run("kinds").succeeded(), "tcp-listen", "delay", "extra");
        assertFalse(Files.exists(launcher().home().resolve("data")));
    }

    @Test
    void relayTellsOfAMistakeInTheSettingsThatItBorrows() throws Exception {
        Launcher launcher = launcher().withConf("io.patchbay.registry.cfg", "grase = 1s");
        Outcome outcome = launcher.pipe("data", "relay", "stdio", "echo");
        assertEquals("data", outcome.succeeded());
        assertContains(outcome.err(), "did you mean 'grace'");
    }

    @Test
    void relayWritesOnlyDataAndLeavesNothingBehind() throws Exception {
        Path temporary = Files.createDirectory(folder.resolve("tmp"));
        String data = "line é\n".repeat(100_000);
        Outcome outcome = launcher()
                .with("JAVA_OPTS", "-Djava.io.tmpdir=" + temporary)
                .pipe(data, "relay", "stdio", "echo | delay 10ms");
        assertEquals("", outcome.err());
        assertTrue(data.equals(outcome.succeeded()), "the data came back changed");
        assertEquals(List.of(), List.of(temporary.toFile().list()));
    }

    @Test
    void aRelayThatIsStoppedWhileItStartsLeavesNothingBehind() throws Exception {
        Path temporary = Files.createDirectory(folder.resolve("tmp"));
        Launcher launcher = launcher().with("JAVA_OPTS", "-Djava.io.tmpdir=" + temporary);

        try (Child relay = launcher.start("relay", "tcp-listen 0", "echo")) {
            Await.until("it has made its folder", () -> temporary.toFile().list().length > 0);
            relay.process().destroy();

            assertEquals(new Outcome(143, "", ""), relay.awaitExit());
        }
        assertEquals(List.of(), List.of(temporary.toFile().list()));
    }

    @Test
    void relayFailsAtOnceIfItCannotOpen() throws Exception {
        try (Child relay = launcher().start("relay", "stdio", "tcp 127.0.0.1:" + Loopback.freePort())) {
            relay.awaitExit().failed(1, "refused");
        }
    }

    @Test
    void relayRefusesAMistakeInAChain() throws Exception {
        launcher().run("relay", "stdio", "echo | dealy 1ms").failed(2, "did you mean 'delay'");
    }

    @Test
    void aListeningRelayServesUntilItIsStopped() throws Exception {
        int port = Loopback.freePort();
        try (Child relay = launcher().start("relay", "tcp-listen " + port, "echo")) {
            relay.awaitListening("tcp", port);
            assertEchoes(port);
            assertEchoes(port);
            relay.process().destroy();
            assertEquals(new Outcome(143, "", ""), relay.awaitExit());
        }
    }

    @Test
    void aListeningRelayPrintsWhyAConnectionFailedAndServesOn() throws Exception {
        int port = Loopback.freePort();
        try (Child relay = launcher().start("relay", "tcp-listen " + port, "tcp 127.0.0.1:" + Loopback.freePort())) {
            Loopback.assertResets(relay.awaitListening("tcp", port));
            Await.until("the failure is printed", relay::err, err -> err.contains("refused"));
            Loopback.assertResets(port);
            relay.process().destroy();
            assertEquals(143, relay.awaitExit().status());
        }
    }

    @Test
    void withOnceAListeningRelayEndsWithItsFirstConnection() throws Exception {
        int port = Loopback.freePort();
        try (Child relay = launcher().start("relay", "--once", "tcp-listen " + port, "echo")) {
            try (Socket socket = Loopback.connect(relay.awaitListening("tcp", port))) {
                assertEchoes(socket, "only");
            }
            assertEquals("", relay.awaitExit().succeeded());
        }
    }

    @Test
    void aRelayFromAListenerToStandardOutputEndsWithItsFirstConnection() throws Exception {
        int port = Loopback.freePort();
        try (Child relay = launcher().start("relay", "tcp-listen " + port, "stdio")) {
            relay.process().getOutputStream().close();
            try (Socket socket = Loopback.connect(relay.awaitListening("tcp", port))) {
                socket.getOutputStream().write("upload".getBytes(UTF_8));
            }
            assertEquals("upload", relay.awaitExit().succeeded());
        }
    }

    /** Its start ignores interrupts and never returns. */
    public static final class Hanging implements BundleActivator {
        @Override
        public void start(BundleContext context) {
            System.err.println("hanging");
            new Semaphore(0).acquireUninterruptibly();
        }

        @Override
        public void stop(BundleContext context) {}
    }

    @Test
    void aSignalEndsAContainerWhoseDeployedBundleHangs() throws Exception {
        Variant.around(Hanging.class, "test.hanging", "org.osgi.framework")
                .header("Bundle-Activator", Hanging.class.getName())
                .writeIn(Files.createDirectories(launcher().home().resolve("deploy")));
        try (Child container = launcher().withoutStarter().start("run")) {
            Await.until("the bundle hangs", container::err, err -> err.contains("hanging"));
            container.process().destroy();
            container.awaitExit().failed(143, "a bundle did not stop within 10 s");
        }
    }
}
