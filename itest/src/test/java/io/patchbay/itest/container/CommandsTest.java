package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Loopback.assertEchoes;
import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.FixtureDriver.Trait;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Status;
import io.patchbay.itest.harness.Variant;
import java.net.ConnectException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands against a running container. */
@Tag("container")
class CommandsTest {
    @TempDir
    static Path home;

    @AutoClose
    static Container container;

    @BeforeAll
    static void start() throws Exception {
        container = Container.start(home);
    }

    @Test
    void theLauncherSetsShowsAndRemovesARoute() throws Exception {
        Launcher launcher = new Launcher(home.resolve("not this one"));
        String here = "--home=" + home;
        int port = Loopback.freePort();
        assertContains(
                launcher.run("route", "set", "cli", "tcp-listen " + port, "echo | delay 1ms", here)
                        .succeeded(),
                "route cli is up");
        assertEchoes(port);
        assertContains(launcher.run(here, "status").succeeded(), "ROUTE", "cli", "echo | delay 1ms", "io.patchbay.tcp");
        launcher.run("route", "rm", "cli", here).succeeded();
        assertThrows(ConnectException.class, () -> Loopback.connect(port));
        launcher.run("route", "rm", "cli", here).failed(1, "unknown route 'cli'");
    }

    @Test
    void statusShowsAnOpenConnectionAndItsBytesWhileALayerHoldsThem() throws Exception {
        try (Socket socket = Loopback.connect(container.listen("live", "echo | delay 600s"))) {
            socket.getOutputStream().write(new byte[1000]);
            Status.Route route = container.awaitRoute("live", live -> live.bytesIn() == 1000);
            assertEquals(1, route.connections());
            assertEquals(0, route.bytesOut());
            assertEquals(
                    new Status.Stage("to", "delay 600s", Map.of("held", 1000L)),
                    route.stages().get(2));
        }
    }

    @Test
    void routeSetRefusesMistakesAndStoresNothing() throws Exception {
        container.command("route", "set", "bad", "tcp-listen 1", "ecko").failed(2, "did you mean 'echo'");
        container.command("route", "set", "bad", "echo", "null | delay 80").failed(2, "ms");
        container.command("route", "set", "bad", "echo", "null", "--share=some").failed(2, "share");
        container.command("route", "set", "bad name", "echo", "null").failed(2, "name");
        assertEquals(Optional.empty(), container.status().route("bad"));
    }

    @Test
    void routeSetKeepsTheSettingsThatItIsNotGiven() throws Exception {
        int port = Loopback.freePort();
        container
                .command("route", "set", "idle", "tcp-listen " + port, "null", "--idle-timeout", "50ms")
                .succeeded();
        container.route("idle", "tcp-listen " + port, "echo");
        try (Socket socket = Loopback.connect(port)) {
            assertEquals(-1, socket.getInputStream().read());
        }
    }

    @Test
    void aRouteOnATakenPortFailsWithTheCauseAndRecoversByItself() throws Exception {
        int port = Loopback.freePort();
        try (ServerSocket taken = Loopback.listen(port)) {
            container
                    .command("route", "set", "taken", "tcp-listen " + taken.getLocalPort(), "echo")
                    .failed(1, "is stored, but has failed", "in use");
            assertEquals(
                    "failed", container.status().route("taken").orElseThrow().state());
        }
        container.awaitRoute("taken", Status.Route::isUp);
        assertEchoes(port);
    }

    @Test
    void aRefusedTargetIsReportedAndSurvived() throws Exception {
        int target = Loopback.freePort();
        int port = container.listen("refused", "tcp 127.0.0.1:" + target);
        Loopback.assertResets(port);
        container.awaitRoute("refused", route -> route.reason().contains("refused"));
        try (Server server = Server.echo(target)) {
            assertEquals(
                    server.endpoint(),
                    container.status().route("refused").orElseThrow().to());
            assertEchoes(port);
        }
    }

    @Test
    void controlCharactersInUsersTextReachNeitherTerminalNorLog() throws Exception {
        String odd = "a\033[2J\nb\\";
        container.command("route", "set", "odd", "memory '" + odd + "'", "null");
        assertContains(container.status().route("odd").orElseThrow().from(), odd);
        String shown = container.command("status").succeeded()
                + container.command("route", "rm", odd).err()
                + container.command("kinds", odd).err()
                + container.child().err();
        assertFalse(shown.contains("\033"), shown);
        assertContains(shown, "a\\u001b[2J\\u000ab");
    }

    @Test
    void kindsShowsTheOptionsAndDriversOfOne() throws Exception {
        assertContains(container.command("kinds", "DELAY").succeeded(), "jitter=DURATION", "io.patchbay.delay");
        container.command("kinds", "dely").failed(1, "did you mean 'delay'");
    }

    @Test
    void useMovesOpenChannelsToAnotherDriver() throws Exception {
        container.command("use", "delay", "delay").succeeded();
        container.deploy(Variant.fixture("test.other", "delay", Trait.SOUND));
        try (Socket socket = Loopback.connect(container.listen("use", "echo | delay 600s"))) {
            socket.getOutputStream().write(42);
            container.awaitRoute("use", route -> route.bytesIn() == 1);
            container.command("use", "delay", "fixture").succeeded();
            assertEquals(42, socket.getInputStream().read());
        }
        container.command("use", "delay", "fixtrue").failed(1, "fixture");
        container.command("use", "delay", "delay").succeeded();
        container.command("undeploy", "test.other").succeeded();
    }

    @Test
    void theShellHasTheFrameworksCommandsAndOurs() throws Exception {
        int port = Loopback.freePort();
        String lines = """
                port = %d
                route set gogo "tcp-listen $port" 'echo | delay 1ms'
                status | grep gogo
                lb -s
                """.formatted(port);
        String shown = new Launcher(home).pipe(lines, "shell").succeeded();
        assertContains(shown, "route gogo is up", "io.patchbay.registry");
        assertFalse(shown.contains("ROUTE") || shown.contains("patchbay>"), shown);
        assertEchoes(port);
    }

    @Test
    void aPipedShellGoesOnAfterAFailureAndExitsWithOne() throws Exception {
        Outcome outcome = container.shell("nonsense\nroute rm nothing\necho still here");
        assertEquals(1, outcome.status());
        assertContains(outcome.err(), "nonsense", "unknown route 'nothing'");
        assertContains(outcome.out(), "still here");
    }

    @Test
    void aSecondRunOnTheSameHomeIsRefused() throws Exception {
        new Launcher(home)
                .run("run")
                .failed(1, "already running", "process " + container.jvm().pid());
        assertEchoes(container.listen("first", "echo"));
    }

    @Test
    void onlyTheOwnerCanReachTheSocketAndTheStoredRoutes() throws Exception {
        assertEquals("rwx------", PosixFilePermissions.toString(Files.getPosixFilePermissions(container.file("data"))));
        assertEquals(
                "rw-------",
                PosixFilePermissions.toString(Files.getPosixFilePermissions(container.file("data/control.sock"))));
    }
}
