package io.patchbay.itest.matrix;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import io.patchbay.itest.matrix.EndpointFixture.Prepared;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Fixtures for endpoints that have no far end, and answer by themselves. */
final class SelfContained {
    private static final int SIZE = 30_000;

    private static final String MAIL = "Subject: numbered\r\n\r\n"
            + IntStream.rangeClosed(1, 3000)
                    .mapToObj(number -> "line " + number + "\r\n")
                    .collect(Collectors.joining());

    private SelfContained() {}

    static Prepared echo(Trial trial) {
        return new Prepared("echo", () -> {
            Numbered due = trial.sendLast(trial.data(SIZE));
            // A script that waits has taken the echo of its own text.
            trial.expect(
                    due.after(trial.cell().awaited().isEmpty() ? trial.cell().sent() : ""));
            trial.expectEnd();
            trial.awaitCleanEnd();
        });
    }

    static Prepared nothing(Trial trial) {
        return new Prepared("null", () -> {
            Numbered data = trial.data(SIZE);
            trial.sendLast(data);
            trial.expectEnd();
            trial.awaitCleanEnd();
            trial.status().ifPresent(route -> assertEquals(data.bytes().length, route.bytesIn() + route.bytesOut()));
        });
    }

    static Prepared http(Trial trial) throws IOException {
        byte[] body = Numbered.of(Framing.STREAM, 0, SIZE).bytes();
        Files.write(trial.file("numbered"), body);
        return new Prepared("http-server root=" + trial.file(""), () -> {
            String answers = converse(trial, "GET /numbered HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n");
            assertTrue(answers.startsWith("HTTP/1.1 200 "), "the status is 200");
            assertTrue(answers.endsWith("\r\n\r\n" + new String(body, ISO_8859_1)), "the body is whole");
        });
    }

    static Prepared smtp(Trial trial) {
        return new Prepared("smtp-server maildir=" + trial.file("mail"), () -> {
            String answers = converse(
                    trial,
                    "EHLO test\r\nMAIL FROM:<bob@test>\r\nRCPT TO:<alice@test>\r\nDATA\r\n" + MAIL + ".\r\nQUIT\r\n");
            assertTrue(answers.matches("(?s).*\r\n354 [^\n]*\n250 [^\n]*\n221 [^\n]*\n"), answers);
            try (Stream<Path> files = Files.list(trial.file("mail/alice/new"))) {
                List<Path> messages = files.toList();
                assertEquals(1, messages.size(), "messages stored");
                assertTrue(Files.readString(messages.get(0)).endsWith(MAIL), "the message is whole");
            }
        });
    }

    static Prepared pop3(Trial trial) throws IOException {
        Files.writeString(Files.createDirectories(trial.file("mail/alice/new")).resolve("1"), MAIL);
        Path users = Files.writeString(trial.file("users"), "alice:secret\n");
        return new Prepared("pop3-server maildir=" + trial.file("mail") + " users=" + users, () -> {
            String answers = converse(trial, "USER alice\r\nPASS secret\r\nRETR 1\r\nQUIT\r\n");
            assertTrue(answers.contains("\r\n" + MAIL + ".\r\n+OK"), "the message is whole, and QUIT is answered");
        });
    }

    /** Sends all of a client's commands, and returns all that the server says until it ends the session. */
    private static String converse(Trial trial, String commands) throws Exception {
        trial.near().writeString(commands);
        byte[] answers = trial.near().inputStream().readAllBytes();
        trial.near().shutdown(Direction.WRITE);
        trial.awaitCleanEnd();
        return new String(answers, ISO_8859_1);
    }
}
