package io.patchbay.itest.release;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Status;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An upgrade: a release's own container and commands write a home, and today's container starts on it. */
@Tag("container")
class ReleasedHomeTest extends ReleaseFixture {
    @TempDir
    Path home;

    /** What the registry's setting {@code directory} names. */
    @TempDir
    Path directory;

    private final Map<String, Integer> ports = new HashMap<>();

    @Test
    void routesChoicesSettingsJarsTheTokenAndMailAreAllKept() throws Exception {
        List<String> routes;
        String mail;
        String token;
        Launcher old = withFiles(release.launcher(home));
        try (Container container = Container.start(old.with("WORD", "old"))) {
            change(old, container);
            KindSamples.sendMail(port("smtp"), "the text");
            mail = KindSamples.fetchMail(port("pop3"));
            token = Files.readString(container.file("data/dashboard.token")).strip();
            routes = routesOf(container);
            container.stop();
        }
        assertEquals(8, routes.size(), routes::toString);
        assertContains(mail, "\r\nthe text\r\n.\r\n");

        try (Container container = Container.start(new Launcher(home).with("WORD", "new"))) {
            Status status = container.status();
            assertEquals(routes, routesOf(container));
            assertEquals(List.of(), status.problems());
            assertContains(status.route("spoilt").orElseThrow().reason(), "last good version");
            for (String name : List.of("filed", "overruled", "spoilt")) {
                Loopback.assertEchoes(port(name));
            }
            assertEquals("new|ü\n", KindSamples.exchange(port("grüße"), ""));

            assertEquals("javasound", status.active("sound").orElseThrow().driver());
            assertEquals(release.version(), status.active("delay").orElseThrow().version());
            assertEquals(Launcher.VERSION, status.active("tcp").orElseThrow().version());
            assertEquals(mail, KindSamples.fetchMail(port("pop3")));
            String request = "GET /api/routes/shared HTTP/1.0\r\nAuthorization: Bearer " + token + "\r\n\r\n";
            assertContains(
                    KindSamples.exchange(port("dashboard"), request).replaceAll("\\s", ""),
                    "\"max-connections\":\"7\"",
                    "\"idle-timeout\":\"5min\"",
                    "\"reopen\":\"on\"",
                    "\"share\":\"exclusive\"");
            try (Socket first = Loopback.connect(port("shared"))) {
                Loopback.assertEchoes(first, "mine");
            }
        }
    }

    private Launcher withFiles(Launcher old) throws IOException {
        Files.writeString(directory.resolve("users"), "alice:secret\n");
        return old.withConf("io.patchbay.registry.cfg", "grace = 1s\ndirectory = " + directory)
                .withConf("io.patchbay.route~filed.cfg", routeFile("filed", "echo | delay 5ms jitter=1ms"))
                .withConf("io.patchbay.route~overruled.cfg", routeFile("overruled", "null"))
                .withConf("io.patchbay.route~removed.cfg", routeFile("removed", "echo"))
                .withConf("io.patchbay.route~spoilt.cfg", routeFile("spoilt", "echo"))
                .withConf("io.patchbay.route~dashboard.cfg", routeFile("dashboard", "http-server site=dashboard"))
                .withConf("io.patchbay.route~smtp.cfg", routeFile("smtp", "smtp-server maildir=mail"))
                .withConf("io.patchbay.route~pop3.cfg", routeFile("pop3", "pop3-server maildir=mail users=users"));
    }

    private void change(Launcher old, Container container) throws Exception {
        String program = "exec \"printf '%s|ü\\n' ${env:WORD}\" mode=read";
        old.run("route", "set", "grüße", listener("grüße"), program).succeeded();
        old.pipe("""
                        route set overruled '%s' 'echo | rate 1mbit'
                        route set shared '%s' echo --max-connections 7 --idle-timeout 5min --reopen on --share exclusive
                        route rm removed
                        use sound javasound
                        deploy '%s'
                        """.formatted(listener("overruled"), listener("shared"), release.jarOf("delay")), "shell")
                .succeeded();
        Files.writeString(container.routeFile("spoilt"), routeFile("spoilt", "echo | delay 5"));
        container.awaitRoute("spoilt", route -> route.reason().contains("last good version"));
    }

    private static List<String> routesOf(Container container) throws Exception {
        return container
                .await("all are up", status -> status.routes().stream().allMatch(Status.Route::isUp))
                .routes()
                .stream()
                .map(route -> route.name() + ": " + route.from() + " to " + route.to())
                .toList();
    }

    private String routeFile(String name, String to) throws IOException {
        return "from = " + listener(name) + "\nto = " + to + "\n";
    }

    private String listener(String name) throws IOException {
        return "tcp-listen " + port(name);
    }

    private int port(String name) throws IOException {
        if (!ports.containsKey(name)) {
            ports.put(name, Loopback.freePort());
        }
        return ports.get(name);
    }
}
