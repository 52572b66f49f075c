package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.mail.Pop3Client;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Status;
import io.patchbay.pop3.Pop3Driver;
import io.patchbay.registry.Registry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A home as the first release wrote it must open whole in every later one. Its files are never to be edited. */
@Tag("container")
class StoredHomeTest {
    private static final Path STORED = Launcher.CHECKOUT.resolve("itest/src/test/homes/first");

    @TempDir
    Path home;

    @BeforeEach
    void copy() throws IOException {
        try (Stream<Path> all = Files.walk(STORED)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                Path copy = home.resolve(STORED.relativize(file));
                Files.createDirectories(copy.getParent());
                Files.copy(file, copy);
            }
        }
    }

    @Test
    void eachRouteIsAsItsLastChangeLeftIt() throws Exception {
        try (Container container = Container.start(new Launcher(home).with("HOME", home.toString()))) {
            Status status = container.status();

            assertEquals(
                    List.of(
                            "filed up: echo | delay 5ms jitter=1ms",
                            "grüße up: exec \"sed -u 's/a=\\|b/ü/'\" env=\"WORD=${env:HOME}\"",
                            "overruled up: echo | rate 1mbit",
                            "spoilt up: echo"),
                    status.routes().stream()
                            .map(route -> route.name() + " " + route.state() + ": " + route.to())
                            .toList());
            assertContains(status.route("spoilt").orElseThrow().reason(), "last good version", "needs a unit");
            assertEquals(
                    "chosen by configuration",
                    status.active("tcp").orElseThrow().reason());
            assertEquals(List.of(), status.problems());
        }
    }

    @Test
    void itsMailIsWholeAndHasTheSameId() throws Exception {
        try (Registry registry = Registry.start()) {
            registry.add(new Pop3Driver());
            registry.changeDirectory(home);
            try (Pop3Client client = Pop3Client.open(registry.open("pop3-server maildir=mail users=users"))) {
                client.logIn("alice", "secret");

                assertEquals(Map.of(1, "1797752229.M368840Ra2401cc1809c61d6.patchbay,S=152,W=152"), client.ids());
                String message = new String(client.retrieve(1).readAllBytes(), UTF_8);
                assertEquals(152, message.length());
                assertContains(
                        message, "Return-Path: <bob@a.example>\r\n", "Subject: kept\r\n\r\n.A line with a dot.\r\n");
            }
        }
    }
}
