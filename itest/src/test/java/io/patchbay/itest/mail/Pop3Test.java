package io.patchbay.itest.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.mail.MailStore;
import io.patchbay.api.mail.Pop3Client;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.itest.harness.Await;
import io.patchbay.pop3.Pop3Driver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("peers")
class Pop3Test extends MailFixture {
    private Pop3Client alice() throws IOException {
        Pop3Client client = Pop3Client.open(registry.open(POP3));
        client.logIn("alice", "secret");
        return client;
    }

    @Test
    void sizesAreExactAndTopGivesTheHeadersAndSoManyLines() throws IOException {
        deliver("alice", MESSAGE);
        deliver("alice", "Subject: big\r\n\r\n" + ".line\r\n".repeat(100_000));
        Files.writeString(folder.resolve("mail/alice/cur/9999999999.other:2,"), "A: b\n\n.no end");
        try (Pop3Client client = alice()) {
            long total = 0;
            for (Map.Entry<Integer, Long> each : client.sizes().entrySet()) {
                assertEquals(each.getValue(), client.retrieve(each.getKey()).readAllBytes().length);
                total += each.getValue();
            }
            assertEquals(new Pop3Client.Stat(3, total), client.stat());
            assertEquals(MESSAGE, withoutTrace(text(client.retrieve(1))));
            assertEquals('R', client.retrieve(2).read());
            assertEquals("Subject: dots\r\n\r\n.\r\n..two\r\n", withoutTrace(text(client.top(1, 2))));
            assertEquals("A: b\r\n\r\n", text(client.top(3, 0)));
            assertEquals("A: b\r\n\r\n.no end\r\n", text(client.top(3, 9)));
            failure(ErrorCode.NOT_FOUND, () -> client.retrieve(4));
        }
    }

    @Test
    void readingAheadChangesNoAnswer() throws IOException {
        List<String> messages = IntStream.rangeClosed(1, 50)
                .mapToObj(
                        number -> "Subject: " + number + "\r\n\r\n" + ".x\r\n".repeat(number == 45 ? 100_000 : number))
                .toList();
        Path cur = Files.createDirectories(folder.resolve("mail/alice/cur"));
        for (int i = 0; i < messages.size(); i++) {
            Files.writeString(cur.resolve("m" + (101 + i)), messages.get(i));
        }
        try (Pop3Client client = alice()) {
            Files.delete(cur.resolve("m140"));
            for (int number = 1; number <= messages.size(); number++) {
                int asked = number;
                if (number == 5) {
                    client.delete(number);
                    failure(ErrorCode.NOT_FOUND, () -> client.retrieve(asked));
                } else if (number == 40) {
                    assertThrows(ChannelException.class, () -> client.retrieve(asked));
                } else {
                    assertEquals(messages.get(number - 1), text(client.retrieve(number)));
                }
            }
            assertEquals(messages.get(48), text(client.retrieve(49)));
        }
    }

    @Test
    void deletionsTakeEffectOnlyAtQuitAndIdsLast() throws Exception {
        for (String subject : List.of("a", "b", "c")) {
            deliver("alice", "Subject: " + subject + "\r\n");
        }
        Map<Integer, String> ids;
        try (Pop3Client leaves = alice()) {
            ids = leaves.ids();
            leaves.delete(1);
            failure(ErrorCode.NOT_FOUND, () -> leaves.retrieve(1));
            assertEquals(Set.of(2, 3), leaves.sizes().keySet());
            failure(ErrorCode.DEVICE_IN_USE, this::alice);
        }
        Pop3Client quits = alice();
        quits.delete(3);
        quits.reset();
        quits.delete(2);
        quits.noop();
        quits.quit();
        try (Pop3Client after = alice()) {
            assertEquals(Map.of(1, ids.get(1), 2, ids.get(3)), after.ids());
        }
    }

    @Test
    void theClientFallsBackToAClearTextPasswordOnlyIfTold() throws IOException {
        try (Pop3Client client = Pop3Client.open(registry.open(POP3))) {
            assertTrue(failure(ErrorCode.ACCESS_DENIED, () -> client.logIn("bob", "hashed"))
                    .getMessage()
                    .contains("clear text"));
            failure(ErrorCode.NOT_FOUND, client::stat);
            client.allowClearText().logIn("bob", "hashed");
            assertEquals(0, client.stat().messages());
        }
    }

    @Test
    void anAnswerThatDoesNotComeInTimeCannotPassForTheNext() throws IOException {
        try (Pop3Client client =
                Pop3Client.open(registry.open("pop3-server maildir=mail users=users failure-delay=1h"))) {
            client.channel().setReadTimeout(Duration.ofMillis(20));
            failure(ErrorCode.TIMEOUT, () -> client.logIn("alice", "wrong"));
            failure(ErrorCode.NOT_OPEN, client::stat);
        }
    }

    @Test
    void theChallengeEndsAtItsBracketAndAServerWithoutOneGetsNoPassword() throws IOException {
        ByteArrayOutputStream said = new ByteArrayOutputStream();
        // The example of RFC 1939.
        for (String greeting :
                List.of("+OK ready <1896.697170952@dbc.mtview.ca.us> and more\r\n+OK\r\n", "+OK ready\r\n")) {
            try (Pop3Client client = Pop3Client.open(
                    registry.wrap("script", new ByteArrayInputStream(greeting.getBytes(UTF_8)), said))) {
                client.logIn("mrose", "tanstaaf");
            } catch (ChannelException refused) {
                assertEquals(ErrorCode.ACCESS_DENIED, refused.code());
            }
        }
        assertEquals("APOP mrose c4c9334bac560ecc979e58001b3e22fb\r\n", said.toString(UTF_8));
    }

    @Test
    void aMessageThatOpensAfterItsClientHasGoneIsClosed() throws Exception {
        CountDownLatch asked = new CountDownLatch(1);
        CountDownLatch released = new CountDownLatch(1);
        AtomicBoolean closed = new AtomicBoolean();
        MailStore.Mailbox slow = new MailStore.Mailbox() {
            @Override
            public List<MailStore.Message> messages() {
                return List.of(new MailStore.Message("one", 1 << 20));
            }

            @Override
            public InputStream read(int index) {
                asked.countDown();
                assertDoesNotThrow(() -> released.await());
                return new ByteArrayInputStream(new byte[1 << 20]) {
                    @Override
                    public void close() {
                        closed.set(true);
                    }
                };
            }

            @Override
            public void delete(Set<Integer> indexes) {
                throw new UnsupportedOperationException();
            }

            @Override
            public void close() {
                released.countDown();
            }
        };
        Pop3Driver driver = new Pop3Driver();
        driver.addStore(
                (MailStore) Proxy.newProxyInstance(
                        getClass().getClassLoader(),
                        new Class<?>[] {MailStore.class},
                        (store, method, arguments) -> slow),
                Map.of(MailStore.NAME, "slow"));
        registry.add(driver);

        Channel client = registry.open("pop3-server store=slow users=users");
        client.writeString("USER alice\r\nPASS secret\r\nRETR 1\r\n");
        asked.await();
        client.abort();

        Await.until("the message is closed", closed::get);
    }

    @Test
    void aMessageThatTheNextCommandSkippedDoesNotPassForAnEmptyOne() throws IOException {
        deliver("alice", MESSAGE);
        try (Pop3Client client = alice()) {
            InputStream message = client.retrieve(1);
            client.delete(1);
            failure(ErrorCode.NOT_OPEN, message::readAllBytes);
        }
    }

    @Test
    void aLargeMessageThatAChannelLeavesUnreadDoesNotUpsetTheNextCommand() throws IOException {
        deliver("alice", "Subject: large\r\n\r\n" + "a line of the body\r\n".repeat(60_000));
        try (Pop3Client client = alice()) {
            for (int i = 0; i < 30; i++) {
                try (Channel message = registry.wrap("mail", client.retrieve(1), OutputStream.nullOutputStream())) {
                    assertEquals("Return-Path", message.readString(11));
                }
            }
            assertEquals(1, client.ids().size());
        }
    }

    @Test
    void anyCommandCanBeSentAndItsRefusalHidesItsArguments() throws IOException {
        deliver("alice", MESSAGE);
        try (Pop3Client client = alice()) {
            String row = "1 " + client.ids().get(1);
            assertEquals(row + "\r\n", text(client.executeMultiline("UIDL")));
            assertEquals('R', client.executeMultiline("RETR 1").read());
            assertEquals(row, client.execute("UIDL 1"));
            String refusal = failure(ErrorCode.NOT_FOUND, () -> client.execute("XTND hush"))
                    .reason();
            assertTrue(refusal.startsWith("the server refused XTND: -ERR"), refusal);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            STAT,PASS secret,USER alice,NOOP,PASS secret,STLS;                  --+---
            USER ../alice,PASS secret,user ALICE,pass secret,USER x,STAT;       +-++-+
            USER alice,PASS secret,LIST 0,RETR x,TOP 1,DELE 99999999999,UIDL 1; ++----+
            AUTH PLAIN,AGFsaWNlAHNlY3JldA==,QUIT,NOOP;                          +++
            APOP a 0,APOP a 0,APOP a 0,QUIT;                                    ---
            """)
    void answersEachCommandOfAPipelinedConversation(String commands, String signs) throws IOException {
        deliver("alice", MESSAGE);
        String answers = converse(registry.open(POP3), commands.replace(',', '\n') + "\n");
        assertEquals(
                "+" + signs, answers.lines().map(line -> line.substring(0, 1)).collect(Collectors.joining()));
    }

    @ParameterizedTest
    @CsvSource({"' | slice 1B',' | slice 1B'", "' | tls cert=server.pem',' | tls ca=ca.crt'"})
    void theSameExchangeWorksThroughLayers(String serverLayer, String clientLayer) throws Exception {
        makeCertificate();
        try (SmtpClient client =
                SmtpClient.open(registry.open("tcp localhost:" + serve(serverLayer, SMTP) + clientLayer))) {
            client.send("", List.of("alice@x"), MESSAGE.getBytes(UTF_8));
        }
        try (Pop3Client client =
                Pop3Client.open(registry.open("tcp localhost:" + serve(serverLayer, POP3) + clientLayer))) {
            client.logIn("alice", "secret");
            assertEquals(MESSAGE, withoutTrace(text(client.retrieve(1))));
        }
    }
}
