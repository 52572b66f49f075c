package io.patchbay.itest.mail;

import static io.patchbay.api.ErrorCode.BAD_PARAMETER;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.IndirectChannel.Ownership;
import io.patchbay.api.rfc822.Address;
import io.patchbay.api.rfc822.Headers;
import io.patchbay.api.rfc822.MessageReader;
import io.patchbay.api.rfc822.MessageWriter;
import io.patchbay.api.rfc822.Part;
import io.patchbay.api.rfc822.TransferEncoding;
import io.patchbay.itest.core.CoreTest;
import io.patchbay.itest.harness.Peers;
import io.patchbay.testkit.Ends;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Mail messages over real channels, on the plain class path. */
@Tag("peers")
class MessagesTest extends CoreTest {
    private static final Gson JSON = new GsonBuilder()
            .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
            .create();

    record Leaf(String contentType, String filename, int length, String sha256, int messageDepth) {
        static Leaf of(String type, String filename, byte[] body, int depth) throws Exception {
            byte[] hash = MessageDigest.getInstance("SHA-256").digest(body);
            return new Leaf(type, filename, body.length, HexFormat.of().formatHex(hash), depth);
        }
    }

    record Summary(String subject, List<Address> fromAddresses, List<Leaf> parts) {}

    interface Script {
        void run(MessageWriter message) throws Exception;
    }

    @TempDir
    Path folder;

    @Test
    void wideTextAndAFileNamedLikeAMessageGoByteForByte() throws Exception {
        byte[] body = "line\rtwo\n".getBytes(StandardCharsets.UTF_16BE);
        List<Script> kinds = List.of(
                message -> message.setContentType("text/plain; charset=UTF-16BE"),
                message -> message.setAttachment("a.mime"));
        for (Script kind : kinds) {
            byte[] sent = written(message -> {
                kind.run(message);
                message.write(body);
            });
            assertArrayEquals(body, reader(sent).inputStream().readAllBytes());
        }
    }

    @Test
    void onlyTheNameBeforeAnIdentifierIsEncoded() throws Exception {
        String sent = new String(
                written(message -> {
                    message.setHeader("List-Id", "Zoë <list.example.org>");
                    message.setHeader("Disposition-Notification-To", "Zoë <z@example.org>");
                }),
                UTF_8);
        assertTrue(sent.contains("?= <list.example.org>\r\n") && sent.contains("?= <z@example.org>\r\n"), sent);
    }

    @Test
    void everySampleMessageReadsToItsExpectedAnswer() throws Exception {
        assumeTrue(System.getenv("PATCHBAY_SAMPLES") != null, "PATCHBAY_SAMPLES is not set");
        Path samples = Path.of(System.getenv("PATCHBAY_SAMPLES"), "mail");
        JsonObject answers = JSON.fromJson(Files.readString(samples.resolve("expected.json")), JsonObject.class);
        try (Stream<Path> files = Files.list(samples)) {
            List<Path> messages =
                    files.filter(file -> file.toString().endsWith(".eml")).toList();
            assertEquals(answers.size(), messages.size());
            for (Path file : messages) {
                Summary expected = JSON.fromJson(answers.get(file.getFileName().toString()), Summary.class);
                assertEquals(expected, summary(Files.readAllBytes(file)), file.toString());
            }
        }
    }

    @Test
    void whatIsWrittenReadsBackEqualInPythonAndHere() throws Exception {
        String subject = "Grüße 🎉 회원님께 ".repeat(8).strip();
        String text = "Zoë \r\n.\r\nFrom here\r\n" + "long ".repeat(400);
        String name = "Prostřeno \"2014\"; poslední volné termíny a ještě něco navíc.pdf";
        byte[] data = randomBytes(300_001);
        Path picture = Files.write(folder.resolve("picture.png"), data);
        byte[] written = written(message -> {
            message.setFrom("\"Müller, Zoë\" <zoe@bücher.example>");
            message.setTo("Team: a@example.org, Bé <b@example.org>;, \"C, D\" <c@example.org>");
            message.setSubject(subject);
            String outer = message.beginMultipart("mixed");
            message.nextPart();
            message.beginMultipart("alternative", "given boundary");
            message.nextPart();
            message.writeString(text);
            message.nextPart();
            message.setContentType("text/html");
            message.setTransferEncoding(TransferEncoding.EIGHT_BIT);
            message.writeString("<p>é\n");
            message.nextPart(outer);
            message.attach(picture);
            message.nextPart();
            message.setAttachment(name);
            message.setTransferEncoding(TransferEncoding.QUOTED_PRINTABLE);
            message.write(data);
            message.nextPart();
            message.setTransferEncoding(TransferEncoding.BASE64, false);
            message.writeString("YWJj\n");
            message.nextPart();
            message.setContentType("message/rfc822");
            message.writeString("Subject: inner\n\nforwarded");
        });
        Summary expected = new Summary(
                subject,
                List.of(new Address("Müller, Zoë", "zoe@xn--bcher-kva.example")),
                List.of(
                        Leaf.of("text/plain", null, text.getBytes(UTF_8), 0),
                        Leaf.of("text/html", null, "<p>é\r\n".getBytes(UTF_8), 0),
                        Leaf.of("image/png", "picture.png", data, 0),
                        Leaf.of("application/pdf", name, data, 0),
                        Leaf.of("text/plain", null, "abc".getBytes(UTF_8), 0),
                        Leaf.of("text/plain", null, "forwarded".getBytes(UTF_8), 1)));
        assertEquals(expected, summary(written));
        assertTrue(new String(written, ISO_8859_1)
                .lines()
                .filter(line -> !line.contains("filename"))
                .allMatch(line -> line.length() <= 78));
        assertEquals(expected, inPython(written));
    }

    @Test
    void anySubjectReadsBackAsItWasSet() throws Exception {
        for (String subject :
                List.of("=?UTF-8?Q?not_encoded?=", " padded ", "x".repeat(2000), "two  spaces ".repeat(9) + "!")) {
            byte[] written = written(message -> {
                message.setFrom("a@example.org");
                message.setSubject(subject);
                message.writeString("no line end ");
            });
            assertEquals(subject, summary(written).subject());
            assertEquals(summary(written), inPython(written));
        }
    }

    @Test
    void bccIsOnlyInTheEnvelopeAndALineBreakStartsNoHeader() throws Exception {
        byte[] written = written(message -> {
            message.setFrom("Alice <a@example.org>");
            message.setTo("b@example.org");
            message.setCc("c@example.org, b@example.org");
            message.setBcc("hidden@example.org");
            message.addHeader("BCC", "hidden2@example.org");
            message.setSubject("one\r\nX-New: 1\r\n\r\nbody");
            message.setHeader("X-Note", "one\nX-New: 2\rX-New: 3");
            message.setAttachment("a\r\nX-New: 4");
            failure(BAD_PARAMETER, () -> message.setTo("b@example.org\r\nX-New: 5"));
            failure(BAD_PARAMETER, () -> message.setHeader("X-New: 6\r\nX", ""));
            failure(BAD_PARAMETER, () -> message.setContentType("text/plain\r\nX-New: 7"));
            assertEquals("a@example.org", message.sender());
            assertEquals(
                    List.of("b@example.org", "c@example.org", "hidden@example.org", "hidden2@example.org"),
                    message.recipients());
        });
        String text = new String(written, UTF_8);
        assertFalse(text.contains("hidden") || text.lines().anyMatch(line -> line.startsWith("X-New")), text);
        Headers headers = reader(written).headers();
        assertEquals(Optional.of("one X-New: 1 body"), headers.subject());
        assertTrue(headers.date().isPresent()
                && headers.first("message-id").orElseThrow().endsWith("@example.org>"));
    }

    @Test
    void mistakesAreRefusedAndLeaveTheMessageWhole() throws Exception {
        byte[] written = written(message -> {
            for (String address : List.of("alice", "a@b c@d", "Al <a@b", "zoë@example.org")) {
                failure(BAD_PARAMETER, () -> message.setTo(address));
            }
            failure(BAD_PARAMETER, () -> message.setHeader("X-Long", "x".repeat(1000)));
            failure(BAD_PARAMETER, message::nextPart);
            failure(BAD_PARAMETER, () -> message.beginMultipart("mixed", "\"quoted\""));
            message.beginMultipart("mixed", "b");
            failure(BAD_PARAMETER, () -> message.writeString("in no part"));
            message.nextPart();
            failure(BAD_PARAMETER, () -> message.setSubject("late"));
            failure(BAD_PARAMETER, () -> message.beginMultipart("mixed", "b2"));
            failure(BAD_PARAMETER, () -> message.nextPart("unknown"));
            failure(ErrorCode.NOT_FOUND, () -> message.attach(folder.resolve("missing")));
            message.writeString("body");
            assertContains(
                    "after the body has begun",
                    failure(BAD_PARAMETER, () -> message.setHeader("X-Late", "1"))
                            .getMessage());
        });
        MessageReader reader = reader(written);
        assertEquals("body", rest(reader));
        assertFalse(reader.nextPart() || reader.isTruncated());
    }

    @Test
    void aBodyThatItsEncodingCannotCarryIsRefusedAndNeverFinished() throws Exception {
        for (String body : List.of("é", "x".repeat(999), "\n--b--\n")) {
            Ends ends = pair("");
            MessageWriter message = MessageWriter.to(ends.near());
            message.beginMultipart("mixed", "b");
            message.nextPart();
            message.setTransferEncoding(TransferEncoding.SEVEN_BIT);
            failure(BAD_PARAMETER, () -> message.writeString(body));
            failure(BAD_PARAMETER, message::close);
            assertFalse(ends.near().isOpen());
        }
    }

    @Test
    void severalMessagesGoInARowWithNoHeaderCarriedOver() throws Exception {
        ByteArrayOutputStream second = new ByteArrayOutputStream();
        byte[] first = written(message -> {
            message.setSubject("first");
            message.writeString("one");
            message.endMessage();
            Channel old = message.detach(Direction.BOTH).orElseThrow();
            old.close();
            message.open(registry.wrap("second", InputStream.nullInputStream(), second), Ownership.OWNED);
            message.writeString("two");
            message.endMessage();
        });
        MessageReader reader = reader(first);
        assertEquals("one", rest(reader));
        reader.open(source(second.toByteArray()), Ownership.OWNED);
        assertEquals(Optional.empty(), reader.headers().subject());
        assertEquals("two", rest(reader));
    }

    @Test
    void bothEndsWorkAsynchronouslyAndAShutdownFinishesTheMessage() throws Exception {
        Ends ends = pair("");
        byte[] data = randomBytes(3_000_000);
        MessageWriter writer = MessageWriter.to(ends.near());
        writer.setContentType("application/octet-stream");
        Future<?> sent = inBackground(() -> {
            writer.writeAsync(ByteBuffer.wrap(data)).get();
            writer.shutdown(Direction.WRITE);
            return null;
        });
        MessageReader reader = MessageReader.from(ends.far());
        ByteBuffer received = ByteBuffer.allocate(data.length + 1);
        while (reader.readAsync(received).get() != Channel.END) {
            assertTrue(received.hasRemaining());
        }
        sent.get();
        assertEquals(ByteBuffer.wrap(data), received.flip());
        failure(ErrorCode.NOT_OPEN, () -> writer.writeString("more"));
    }

    @Test
    void aTimeoutLosesNothingAndARefusalDoesNotWaitForTheEnd() throws Exception {
        Ends ends = pair("");
        MessageReader reader = MessageReader.from(ends.far());
        ends.near().writeString("Content-Type: multipart/mixed; boundary=b\r\nSubject: ha");
        reader.setReadTimeout(Duration.ofMillis(20));
        failure(ErrorCode.TIMEOUT, reader::headers);
        reader.setReadTimeout(null);
        ends.near().writeString("lves\r\n\r\n--b\r\n" + "x".repeat(16 * 1024 + 1));
        assertEquals(Optional.of("halves"), reader.headers().subject());
        failure(ErrorCode.PROTOCOL_FAILURE, reader::nextPart);
        failure(ErrorCode.PROTOCOL_FAILURE, reader::nextPart);
    }

    @Test
    void partsCanBeSkippedAndAnAttachedMessageTakenWhole() throws Exception {
        String inner = "Subject: inner\n\nbody";
        MessageReader reader = reader(("Content-Type: multipart/mixed; boundary=b\n\n--b\n"
                        + "Content-Type: text/plain; charset=latin1 (old); name*0*=UTF-8''%C3%A9; name*1=\".txt\"\n\n"
                        + "skipped\n".repeat(50_000) + "--b\nContent-Type: message/rfc822\n\n" + inner)
                .getBytes(UTF_8));
        reader.setEntersMessages(false);
        assertEquals("sk", reader.readString(2));
        assertEquals(Optional.of(ISO_8859_1), reader.part().charset());
        assertEquals(Optional.of("é.txt"), reader.part().fileName());
        assertTrue(reader.nextPart());
        assertArrayEquals(inner.getBytes(UTF_8), reader.inputStream().readAllBytes());
        assertFalse(reader.nextPart());
        assertTrue(reader.isTruncated());
    }

    @Test
    void aPrivateEncodingIsNamedAndLeftToTheCaller() throws Exception {
        byte[] written = written(message -> {
            failure(BAD_PARAMETER, () -> message.setHeader("Content-Transfer-Encoding", "uuencode"));
            message.setHeader("Content-Transfer-Encoding", "x-uuencode");
            message.writeString("begin 644 a=b\n");
        });
        assertContains("Content-Transfer-Encoding: x-uuencode\r\n\r\nbegin 644 a=b\r\n", new String(written, UTF_8));
    }

    private byte[] written(Script script) throws Exception {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (MessageWriter message = MessageWriter.to(registry.wrap("out", InputStream.nullInputStream(), out))) {
            script.run(message);
        }
        return out.toByteArray();
    }

    private Channel source(byte[] message) throws IOException {
        return registry.wrap("in", new ByteArrayInputStream(message), OutputStream.nullOutputStream());
    }

    private MessageReader reader(byte[] message) throws IOException {
        return MessageReader.from(source(message));
    }

    private Summary summary(byte[] message) throws Exception {
        try (MessageReader reader = reader(message)) {
            List<Leaf> leaves = new ArrayList<>();
            Headers headers = reader.headers();
            while (reader.nextPart()) {
                Part part = reader.part();
                byte[] body = reader.inputStream().readAllBytes();
                leaves.add(Leaf.of(part.contentType(), part.fileName().orElse(null), body, part.messageDepth()));
            }
            return new Summary(headers.subject().orElse(null), headers.addresses("From"), leaves);
        }
    }

    private Summary inPython(byte[] message) throws Exception {
        Path script =
                Path.of(MessagesTest.class.getResource("describe_message.py").toURI());
        Path file = Files.write(folder.resolve("message.eml"), message);
        return JSON.fromJson(Peers.run("python3", script.toString(), file.toString()), Summary.class);
    }
}
