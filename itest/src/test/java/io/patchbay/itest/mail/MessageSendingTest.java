package io.patchbay.itest.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.api.rfc822.MessageReader;
import io.patchbay.api.rfc822.MessageWriter;
import io.patchbay.api.rfc822.SmtpSender;
import io.patchbay.api.rfc822.TransferEncoding;
import io.patchbay.itest.core.CoreTest;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Server;
import io.patchbay.smtp.SmtpDriver;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Messages that are written straight into an SMTP session with the real server. */
@Tag("plain")
class MessageSendingTest extends CoreTest {
    @TempDir
    Path folder;

    private SmtpSender sender;

    @BeforeEach
    void addServer() throws IOException {
        registry.add(new SmtpDriver());
        registry.changeDirectory(folder);
        sender = new SmtpSender(registry);
    }

    @Test
    void aMessageSentToAHostReachesItsBlindCopyWithoutNamingIt() throws Exception {
        int port = Loopback.freePort();
        closing(new Server(port, socket -> {
            Channel session = registry.open("smtp-server maildir=.");
            var unused = inBackground(() -> {
                socket.getInputStream().transferTo(session.outputStream());
                session.shutdown(Direction.WRITE);
                return null;
            });
            session.inputStream().transferTo(socket.getOutputStream());
        }));
        MessageWriter message = addressed("bob@example.org");
        message.setBcc("hidden@example.org");
        assertEquals(Map.of(), sender.send("127.0.0.1:" + port, message, body -> body.writeString(".\n..é")));
        assertEquals(".\r\n..é", new String(onlyBody("hidden"), UTF_8));
        assertFalse(Files.readString(delivered("bob").get(0)).contains("hidden"));
    }

    @Test
    void whatSmtpCouldNotCarryAsAskedIsRefusedAndNothingIsDelivered() throws Exception {
        Map<String, SmtpSender.Content> mistakes = Map.of(
                "envelope has gone", body -> body.setBcc("carol@example.org"),
                "use base64",
                        body -> {
                            body.setTransferEncoding(TransferEncoding.BINARY);
                            body.write(new byte[] {1, '\n', 2});
                        },
                "absent.pdf", body -> body.attach(Path.of("absent.pdf")));
        for (Map.Entry<String, SmtpSender.Content> mistake : mistakes.entrySet()) {
            try (SmtpClient client = SmtpClient.open(registry.open("smtp-server maildir=."))) {
                assertContains(
                        mistake.getKey(),
                        assertThrows(
                                        ChannelException.class,
                                        () -> sender.send(client, addressed("bob@example.org"), mistake.getValue()))
                                .getMessage());
            }
        }
        assertEquals(List.of(), delivered("bob"));
    }

    @Test
    void oneClientCarriesSeveralMessagesAndRefusedRecipientsAreReported() throws Exception {
        byte[] data = randomBytes(1_000_000);
        try (SmtpClient client = SmtpClient.open(registry.open("smtp-server maildir=. max-recipients=1 | delay 5ms"))) {
            MessageWriter message = addressed("bob@example.org, surplus@example.org");
            var refused = sender.send(client, message, body -> {
                body.setAttachment("data");
                body.write(data);
            });
            assertEquals(Set.of("surplus@example.org"), refused.keySet());

            message.setTo("carol@example.org");
            failure(ErrorCode.BAD_PARAMETER, () -> sender.send(client, message, body -> {}));
            message.setFrom("alice@example.org");
            sender.send(client, message, body -> {
                try (Writer text = new OutputStreamWriter(body.outputStream(), UTF_8)) {
                    text.write("closed by its writer");
                }
            });
        }
        assertArrayEquals(data, onlyBody("bob"));
        assertEquals("closed by its writer", new String(onlyBody("carol"), UTF_8));
    }

    @Test
    void aMessageThatFailsOrIsAbortedHalfwayIsNotDelivered() throws Exception {
        SmtpSender.Content failing = body -> {
            throw new IOException("the source has gone");
        };
        for (SmtpSender.Content ending : List.of(failing, MessageWriter::abort)) {
            SmtpClient client = SmtpClient.open(registry.open("smtp-server maildir=."));
            assertThrows(
                    IOException.class,
                    () -> sender.send(client, addressed("bob@example.org"), body -> {
                        body.write(randomBytes(500_000));
                        ending.writeTo(body);
                    }));
            assertFalse(client.channel().isOpen());
        }
        assertEquals(List.of(), delivered("bob"));
    }

    @Test
    void anAttachmentOf200MegabytesIsSentStoredFetchedAndDecodedInAHeapOf64() throws Exception {
        ProcessBuilder program = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx64m",
                "-XX:+ExitOnOutOfMemoryError",
                "-cp",
                System.getProperty("java.class.path"),
                LargeMail.class.getName(),
                folder.toString());
        try (Child child = Child.of(program)) {
            List<String> lines = child.awaitExit().succeeded().lines().toList();
            assertTrue(lines.get(0).startsWith("large.bin 200000000 "), lines::toString);
            assertEquals(List.of(lines.get(0), lines.get(0)), lines);
        }
    }

    private static MessageWriter addressed(String to) throws IOException {
        MessageWriter message = new MessageWriter();
        message.setFrom("Alice <alice@example.org>");
        message.setTo(to);
        return message;
    }

    private List<Path> delivered(String user) throws IOException {
        try (Stream<Path> files = Files.exists(folder.resolve(user + "/new"))
                ? Files.list(folder.resolve(user + "/new"))
                : Stream.empty()) {
            return files.toList();
        }
    }

    private byte[] onlyBody(String user) throws IOException {
        List<Path> files = delivered(user);
        assertEquals(1, files.size());
        Channel file = registry.wrap(user, Files.newInputStream(files.get(0)), OutputStream.nullOutputStream());
        try (MessageReader message = MessageReader.from(file)) {
            return message.inputStream().readAllBytes();
        }
    }
}
