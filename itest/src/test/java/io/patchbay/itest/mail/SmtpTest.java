package io.patchbay.itest.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Chain;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Selection;
import io.patchbay.api.StageSpec;
import io.patchbay.api.admin.Route;
import io.patchbay.api.line.LineChannel;
import io.patchbay.api.line.Reply;
import io.patchbay.api.mail.MailStore;
import io.patchbay.api.mail.Maildirs;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.api.mail.Submission;
import io.patchbay.api.mail.UserCheck;
import io.patchbay.api.mail.UsersFile;
import io.patchbay.itest.harness.Await;
import io.patchbay.testkit.SimulatedClock;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("peers")
class SmtpTest extends MailFixture {
    private static final String ENVELOPE = "EHLO me\nMAIL FROM:<me@x>\nRCPT TO:<alice@x>\nDATA\n";

    private static String codes(String answers) {
        return answers.lines()
                .filter(line -> line.charAt(3) == ' ')
                .map(line -> line.substring(0, 3))
                .collect(Collectors.joining(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            ``;                    MAIL FROM:<a@b>/RCPT TO:<a@b>/DATA/WHAT/NOOP/QUIT/NOOP; 503 503 503 500 250 221
            ``;                    HELO x/mail from: a@b/MAIL FROM:<>/RSET/MAIL FROM:<> BODY=8BITMIME; 250 250 503 250 250
            ``;                    EHLO x/MAIL FROM:<a b>/MAIL FROM:<a> WHAT/MAIL FROM:<a> SIZE=99999999999999999999; 250 501 555 552
            ``;                    EHLO x/MAIL FROM:<>/RCPT TO:<..@x>/RCPT TO:<"..\\a"@x>/RCPT TO:<a%b@x>/RCPT TO:<Postmaster>; 250 250 553 553 553 250
            max-recipients=1;      EHLO x/MAIL FROM:<>/RCPT TO:<a@x>/RCPT TO:<b@x>; 250 250 250 452
            recipients=known;      EHLO x/MAIL FROM:<>/RCPT TO:<eve@x>/RCPT TO:<Bob@x>/RCPT TO:<Postmaster>; 250 250 550 250 250
            require-auth=on;       EHLO x/MAIL FROM:<>/AUTH LOGIN/YWxpY2U=/c2VjcmV0/AUTH LOGIN/MAIL FROM:<>; 250 530 334 334 235 503 250
            require-tls=on;        EHLO x/STARTTLS/AUTH PLAIN AGFsaWNlAHNlY3JldA==/MAIL FROM:<>; 250 502 530 530
            ``;                    EHLO x/AUTH GSSAPI/AUTH PLAIN/*/AUTH PLAIN Ym9iAGFsaWNlAHNlY3JldA==; 250 504 334 501 535
            ``;                    EHLO x/AUTH PLAIN AGEAYg==/AUTH PLAIN AGEAYg==/AUTH PLAIN AGEAYg==/NOOP; 250 535 535 535 421
            ``;                    POST x HTTP/NOOP; 421
            """)
    void answersEachCommandOfAPipelinedConversation(String options, String commands, String expected)
            throws IOException {
        assertEquals(
                "220 " + expected, codes(converse(registry.open(SMTP + options), commands.replace('/', '\n') + "\n")));
    }

    @ParameterizedTest
    @CsvSource({"maildir=users, is not a folder", "maildir=mail cert=users key=absent, key: absent cannot be read"})
    void aWrongPathShowsBeforeAnyClientComes(String options, String reason) throws IOException {
        Route route = new Route(Chain.parse("tcp-listen 0"), Chain.parse("smtp-server " + options));
        String message =
                failure(ErrorCode.UNAVAILABLE, () -> registry.check(route)).getMessage();
        assertTrue(message.contains(reason), message);
    }

    @Test
    void aFaultThatWasForeseenLeavesStatusOnceItIsMended() throws Exception {
        serve("", "smtp-server maildir=mail users=late");
        Await.until("status tells", () -> relay.status().reason(), reason -> reason.contains("late"));
        Files.writeString(folder.resolve("late"), "alice:secret\n");
        Await.until("it is forgotten", () -> relay.status().reason(), reason -> !reason.contains("late"));
    }

    @Test
    void deliversToEachRecipientAndReportsThoseThatWereRefused() throws IOException {
        try (SmtpClient client = SmtpClient.open(dial(serve("", SMTP + "recipients=known")))) {
            Map<String, Reply> refused =
                    client.send("", List.of("alice@a", "eve@a", "ALICE@b", "bob@c"), MESSAGE.getBytes(UTF_8));
            assertEquals(Map.of("eve@a", Reply.of(550, "5.1.1 No such user")), refused);
            assertTrue(failure(ErrorCode.ACCESS_DENIED, () -> client.begin("", List.of("eve@a")))
                    .getMessage()
                    .contains("eve@a=550"));
            failure(ErrorCode.BAD_PARAMETER, () -> client.begin("a@b>\r\nRCPT TO:<eve@a", List.of("alice@a")));
            client.send("a@b", List.of("bob@c"), "bare\nends".getBytes(UTF_8));
        }
        assertEquals(List.of(MESSAGE), stored("alice"));
        assertEquals(List.of(MESSAGE, "bare\r\nends\r\n"), stored("bob"));
    }

    @Test
    void aMessageCannotBeSmuggledInBehindADotBetweenBareLineFeeds() throws IOException {
        assertEquals(
                "220 250 250 250 354 250",
                codes(converse(registry.open(SMTP), ENVELOPE + "a<LF>.<LF>MAIL FROM:<x>\nb<LF>.\nDATA\n.\n")));
        assertEquals(List.of("a\n.\nMAIL FROM:<x>\r\nb\n.\r\nDATA\r\n"), stored("alice"));
    }

    @Test
    void theClientSendsNoCarriageReturnWithoutALineFeed() throws IOException {
        deliver("alice", "a\r.\r\nb\r\r\nc\r");
        assertEquals(List.of("a\r\n.\r\nb\r\n\r\nc\r\n"), stored("alice"));
    }

    @Test
    void failedLogInsOnTwoConnectionsAreAnsweredInTurnAndThatWaitIsNotIdleTime() throws Exception {
        SimulatedClock clock = new SimulatedClock();
        Chain server = Chain.parse("smtp-server maildir=mail users=users failure-delay=10s idle-timeout=5s");
        List<LineChannel> waiting = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            LineChannel client = LineChannel.over(registry.open(server, clock));
            client.readReply();
            client.execute("EHLO x");
            client.writeLine("AUTH PLAIN AGEAYg==");
            waiting.add(client);
        }
        Await.until("both are answered", () -> {
            clock.advance(Duration.ofSeconds(1));
            for (LineChannel client : List.copyOf(waiting)) {
                if (!new Selection().readable(client).select(Duration.ZERO).isEmpty()) {
                    assertEquals(535, client.readReply().code());
                    waiting.remove(client);
                }
            }
            return waiting.isEmpty();
        });
        assertTrue(clock.elapsed().toSeconds() >= 20, clock.elapsed().toString());
    }

    @Test
    void aReplyThatDoesNotComeInTimeClosesTheClient() throws IOException {
        try (SmtpClient client =
                SmtpClient.open(registry.open("smtp-server maildir=mail users=users failure-delay=1h"))) {
            client.channel().setReadTimeout(Duration.ofMillis(20));
            failure(ErrorCode.TIMEOUT, () -> client.allowClearText().logIn("alice", "wrong"));
            failure(ErrorCode.NOT_OPEN, () -> client.begin("", List.of("alice@x")));
        }
    }

    @Test
    void aMessageThatIsTooLargeOrGivenUpLeavesNothing() throws Exception {
        int port = serve("", SMTP + "max-size=10B");
        assertEquals(
                "220 250 250 250 354 552 250",
                codes(converse(dial(port), ENVELOPE + "x".repeat(500_000) + "\n.\nNOOP\n")));
        try (SmtpClient client = SmtpClient.open(dial(port));
                Submission half = client.begin("", List.of("alice@x"))) {
            half.write('x');
            half.flush();
        }
        Await.until(
                "tmp is empty", () -> folder.resolve("mail/alice/tmp").toFile().list().length == 0);
        assertEquals(List.of(), stored("alice"));
    }

    @Test
    void aLongLineAndEndlessMistakesEndTheSession() throws IOException {
        assertEquals("220 500", codes(converse(registry.open(SMTP), "x".repeat(13_000) + "\nNOOP\n")));
        assertEquals("220" + " 500".repeat(20) + " 421", codes(converse(registry.open(SMTP), "?\n".repeat(30))));
    }

    @Test
    void aClientThatTricklesTimesOutAndAFailedLogInIsAnsweredLate() throws Exception {
        SimulatedClock clock = new SimulatedClock();
        LineChannel slow = LineChannel.over(
                registry.open(Chain.parse("smtp-server maildir=mail users=users idle-timeout=1min"), clock));
        assertEquals(220, slow.readReply().code());
        slow.execute("EHLO x");
        slow.writeLine("AUTH PLAIN AGEAYg==");
        Await.until("it is answered", () -> {
            clock.advance(Duration.ofMillis(500));
            return !new Selection().readable(slow).select(Duration.ZERO).isEmpty();
        });
        assertTrue(clock.elapsed().toSeconds() >= 2);
        assertEquals(535, slow.readReply().code());
        for (int i = 0; i < 6; i++) {
            slow.writeString("N");
            clock.advance(Duration.ofSeconds(10));
        }
        assertEquals(421, slow.readReply().code());
    }

    @Test
    void plainTextBehindStartTlsIsDiscardedAndAPasswordNeedsTls() throws Exception {
        makeCertificate();
        int port = serve("", SMTP + "cert=server.pem require-tls=on");
        LineChannel raw = LineChannel.over(dial(port));
        raw.readReply();
        raw.writeLines(List.of("STARTTLS", "QUIT"));
        assertEquals(220, raw.readReply().code());
        raw.addLayers(TLS.toString());
        assertEquals(250, raw.execute("NOOP").code());

        try (SmtpClient client = SmtpClient.open(dial(port))) {
            assertTrue(failure(ErrorCode.ACCESS_DENIED, () -> client.logIn("bob", "hashed"))
                    .getMessage()
                    .contains("clear text"));
            client.startTls(TLS);
            assertEquals(Optional.empty(), client.extension("STARTTLS"));
            client.logIn("bob", "hashed");
            client.send("", List.of("alice@x"), MESSAGE.getBytes(UTF_8));
        }
        assertEquals(List.of(MESSAGE), stored("alice"));
    }

    @Test
    void statusShowsAHandshakeThatFailedAndNoneThatWorked() throws Exception {
        makeCertificate();
        int port = serve("", SMTP + "cert=server.pem");
        try (SmtpClient client = SmtpClient.open(dial(port))) {
            client.startTls(TLS);
        }
        Await.until("the session is over", () -> relay.status().connections() == 0);
        assertFalse(relay.status().reason().contains("handshake"));
        SmtpClient distrustful = SmtpClient.open(dial(port));
        assertThrows(IOException.class, () -> distrustful.startTls(StageSpec.of("tls")));
        Await.until(
                "status tells",
                () -> relay.status().reason(),
                reason -> reason.contains("the last handshake failed: "));
        assertEquals(1, relay.status().stages().get(1).counters().get("failed-handshakes"));
    }

    @ParameterizedTest
    @CsvSource({"HELO, SMTP", "EHLO, ESMTP"})
    void receivedNamesTheProtocolOfTheGreeting(String greeting, String protocol) throws IOException {
        converse(registry.open(SMTP), greeting + " x\nMAIL FROM:<>\nRCPT TO:<alice@x>\nDATA\n.\nQUIT\n");
        try (MailStore.Mailbox mailbox = new Maildirs(folder.resolve("mail")).open("alice")) {
            String message = text(mailbox.read(0));
            assertTrue(message.contains(" with " + protocol + "; "), message);
        }
    }

    @Test
    void aStoreAndAUserCheckCanComeFromElsewhere() throws IOException {
        try (SmtpClient client = SmtpClient.open(registry.open("smtp-server store=other user-check=all"))
                .allowClearText()) {
            failure(ErrorCode.UNAVAILABLE, () -> client.send("", List.of("alice@x"), new byte[0]));
            smtpDriver.addStore(new Maildirs(folder.resolve("mail")), Map.of(MailStore.NAME, "other"));
            smtpDriver.addUserCheck(new UsersFile(folder.resolve("users")), Map.of(UserCheck.NAME, "all"));
            client.logIn("alice", "secret");
            client.send("", List.of("alice@x"), MESSAGE.getBytes(UTF_8));
        }
        assertEquals(List.of(MESSAGE), stored("alice"));
    }
}
