package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Loopback.assertEchoes;
import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.FixtureDriver.Trait;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Status;
import io.patchbay.itest.harness.Variant;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files in {@code conf/}, while the container runs. */
@Tag("container")
class RouteFilesTest {
    @TempDir
    static Path home;

    @AutoClose
    static Container container;

    @BeforeAll
    static void start() throws Exception {
        container = Container.start(home);
    }

    private static String route(int port, String to) {
        return "from = tcp-listen " + port + "\nto = " + to + "\n";
    }

    private static void awaitTarget(String name, String to) throws Exception {
        container.awaitRoute(name, route -> route.isUp() && route.to().equals(to));
    }

    @Test
    void aFileMakesChangesAndRemovesItsRouteUnderTraffic() throws Exception {
        int port = Loopback.freePort();
        Path file = Files.writeString(container.routeFile("life"), route(port, "echo | delay 20ms"));
        awaitTarget("life", "echo | delay 20ms");
        try (NumberedStream stream = new NumberedStream(port)) {
            stream.awaitProgress();
            Path next = Files.write(
                    home.resolve("next"),
                    route(port, "echo").replace("\n", "\r\n").getBytes(UTF_16));
            Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
            awaitTarget("life", "echo");
            stream.assertWhole();
        }
        try (Socket socket = Loopback.connect(port)) {
            assertEchoes(socket, "open");
            Files.delete(file);
            assertEquals(-1, socket.getInputStream().read());
        }
        container.await("the route has gone", status -> status.route("life").isEmpty());
    }

    @Test
    void aMisspeltKeyIsNamedAndTheLastGoodVersionRunsOn() throws Exception {
        int port = Loopback.freePort();
        Path file = Files.writeString(container.routeFile("typo"), route(port, "echo"));
        awaitTarget("typo", "echo");
        Files.writeString(file, route(port, "null") + "idle-timeuot = 5s\n");
        Status.Route route = container.awaitRoute("typo", seen -> seen.reason().contains("idle-timeuot"));
        assertContains(route.reason(), "io.patchbay.route~typo.cfg", "line 3", "did you mean 'idle-timeout'");
        assertEchoes(port);
        container.command("check", file.toString()).failed(1, "line 3", "idle-timeuot");
        Files.writeString(file, route(port, "echo"));
        container.awaitRoute("typo", seen -> seen.isUp() && !seen.reason().contains("idle-timeuot"));
    }

    @Test
    void aBadNewFileIsAFailedRouteUntilItIsRemoved() throws Exception {
        Path file = Files.writeString(container.routeFile("broken"), "from = echo\nto null\n");
        assertContains(
                container
                        .awaitRoute("broken", route -> route.state().equals("failed"))
                        .reason(),
                "line 2");
        Files.delete(file);
        container.await("the route has gone", status -> status.route("broken").isEmpty());
    }

    @Test
    void aConfigMapStyleSwapOfALinkedFolderIsSeen() throws Exception {
        int port = Loopback.freePort();
        Path conf = container.file("conf");
        Path file = container.routeFile("map");
        for (String version : List.of("1", "2")) {
            Path folder = Files.createDirectory(conf.resolve("..v" + version));
            Path real = Files.writeString(
                    folder.resolve(file.getFileName()), route(port, "echo | delay " + version + "ms"));
            Files.setLastModifiedTime(real, FileTime.fromMillis(0));
        }
        Files.createSymbolicLink(conf.resolve("..data"), Path.of("..v1"));
        Files.createSymbolicLink(file, Path.of("..data").resolve(file.getFileName()));
        awaitTarget("map", "echo | delay 1ms");
        Files.createSymbolicLink(conf.resolve("..next"), Path.of("..v2"));
        Files.move(conf.resolve("..next"), conf.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
        awaitTarget("map", "echo | delay 2ms");
    }

    @Test
    void backupsAreIgnoredAndMisnamedRouteFilesAreReported() throws Exception {
        List<String> ignored = Stream.of("%s~", ".%s.swp", "#%s#", "%s.bak", "%s.orig", "%s.dpkg-old", ".#%s")
                .map(form -> form.formatted("io.patchbay.route~stray.cfg"))
                .toList();
        List<String> misnamed = List.of("io.patchbay.route-stray.cfg", "io.patchbay.route~stray.cfg.txt", "stray.cfg");
        for (String name : Stream.concat(ignored.stream(), misnamed.stream()).toList()) {
            Files.writeString(container.file("conf/" + name), route(Loopback.freePort(), "echo"));
        }
        Status status =
                container.await("three problems", seen -> seen.problems().size() >= 3);
        assertEquals(
                misnamed, status.problems().stream().map(Status.Problem::file).toList());
        assertContains(status.problems().get(0).reason(), "io.patchbay.route~NAME.cfg");
        assertEquals(Optional.empty(), status.route("stray"));
    }

    @Test
    void aMistakeInTheRegistrysSettingsShowsInStatusUntilItIsMended() throws Exception {
        Path file = container.file("conf/io.patchbay.registry.cfg");
        Function<Status, String> problem = status -> status.problems().stream()
                .filter(each -> file.endsWith(each.file()))
                .map(Status.Problem::reason)
                .findFirst()
                .orElse("");
        Files.writeString(file, "grase = 1s\n");
        container.await(
                "the nearest key is offered", status -> problem.apply(status).matches(".*grase.*grace.*"));
        Files.writeString(file, "grace = 1\n");
        container.await("the value is refused", status -> problem.apply(status).startsWith("grace: "));
        Files.writeString(file, "grace = 5s\n");
        container.await("it is applied", status -> problem.apply(status).isEmpty());
    }

    @Test
    void checkRefusesWhatTheContainerWouldNotTakeAsARoute(@TempDir Path folder) throws Exception {
        Path conf = Files.createDirectory(folder.resolve("conf"));
        Path misnamed = Files.writeString(conf.resolve("io.patchbay.routes~n.cfg"), "from = echo\nto = null");
        container.command("check", misnamed.toString()).failed(1, "must be named");
        Path other = Files.writeString(conf.resolve("io.patchbay.registry.cfg"), "grace = 1s");
        container.command("check", other.toString()).failed(1, "only route files");
    }

    @Test
    void aRouteFileAmongTheJarsIsToldWhereItBelongs() throws Exception {
        Path file = Files.writeString(container.file("deploy/io.patchbay.route~lost.cfg"), "from = echo\nto = null");
        container.await("status tells", status -> status.refuses("belong in conf/"));
        Files.delete(file);
        container.await("it is forgotten", status -> !status.refuses("belong in conf/"));
    }

    @ParameterizedTest
    @CsvSource({
        "io.patchbay.registy.cfg, grace = 1s, did you mean io.patchbay.registry.cfg?",
        "io.pachbay.registry.cfg, grace = 1s, did you mean io.patchbay.registry.cfg?",
        "io.patchbay.registry~x.cfg, grace = 1s, did you mean io.patchbay.registry.cfg?",
        "io.patchbay.driver.cfg, eth = pcap, did you mean io.patchbay.drivers.cfg?",
        "patchbay.dashboard.cfg, hosts = a.test, did you mean io.patchbay.dashboard.cfg?",
        "io.patchbay.dashboard.cfg, Host = a.test, did you mean 'hosts'?"
    })
    void aSlipInTheNameOrKeyOfAConfigurationShowsInStatus(String name, String line, String advice) throws Exception {
        Path file = Files.writeString(container.file("conf/" + name), line);
        container.await(
                "the advice is given",
                status -> status.problems().stream()
                        .anyMatch(each ->
                                each.file().equals(name) && each.reason().endsWith(advice)));
        Files.delete(file);
        container.await(
                "it is forgotten",
                status ->
                        status.problems().stream().noneMatch(each -> each.file().equals(name)));
    }

    @Test
    void aNewRouteWaitsForAKindAndAnEditIsHeldBackUntilItArrives() throws Exception {
        int port = Loopback.freePort();
        Files.writeString(container.routeFile("edited"), route(port, "echo"));
        Files.writeString(container.routeFile("overtaken"), "from = null\nto = echo\n");
        Files.writeString(container.routeFile("fresh"), route(Loopback.freePort(), "echo | later"));
        awaitTarget("edited", "echo");
        container.awaitRoute("overtaken", route -> route.to().equals("echo"));
        assertContains(
                container
                        .awaitRoute("fresh", route -> route.state().equals("waiting"))
                        .reason(),
                "later");
        Await.until("it is logged", container.child()::err, log -> log.contains("route fresh: "));

        Files.writeString(container.routeFile("overtaken"), "from = null\nto = echo | later\n");
        Files.writeString(container.routeFile("edited"), route(port, "echo | later"));
        container.awaitRoute("overtaken", route -> route.reason().contains("later"));
        assertEquals(
                "echo",
                container
                        .awaitRoute("edited", route -> route.reason().contains("later"))
                        .to());
        assertEchoes(port);
        container.listen("overtaken", "null");

        container.deploy(Variant.fixture("test.later", "later", Trait.SOUND));
        awaitTarget("fresh", "echo | later");
        awaitTarget("edited", "echo | later");
        assertEquals("null", container.status().route("overtaken").orElseThrow().to());
    }

    @Test
    void anotherFileFeedsConfigAdmin() throws Exception {
        container.deploy(Variant.fixture("test.other", "delay", Trait.SOUND));
        for (String driver : List.of("delay", "fixture", "delay")) {
            Files.writeString(container.file("conf/io.patchbay.drivers.cfg"), "delay = " + driver + "\n");
            container.await(
                    driver,
                    status -> status.active("delay").orElseThrow().driver().equals(driver));
        }
    }
}
