package io.patchbay.itest.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.ErrorCode;
import io.patchbay.api.mail.MailStore;
import io.patchbay.api.mail.Pop3Client;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.api.mail.UserCheck;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Variant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The two servers in a real container. */
@Tag("container")
@Tag("peers")
class MailDropTest extends MailFixture {
    private static final int CLIENTS = 20;

    private Container container() throws Exception {
        return Container.start(
                new Launcher(folder.resolve("home")).withConf("io.patchbay.registry.cfg", "directory = " + folder));
    }

    private static String numbered(int number) {
        return "Subject: " + number + "\r\n\r\n" + (".line " + number + "\r\n").repeat(3000);
    }

    @Test
    void theExchangeWorksOverStandardInputAndOutput() throws Exception {
        Launcher launcher = new Launcher(folder.resolve("home"));
        String where = " maildir=" + folder.resolve("mail") + " users=" + folder.resolve("users");
        launcher.pipe(
                        "HELO x\r\nMAIL FROM:<>\r\nRCPT TO:<alice@x>\r\nDATA\r\nhello\r\n.\r\nQUIT\r\n",
                        "relay",
                        "stdio",
                        "smtp-server" + where)
                .succeeded();
        String fetched = launcher.pipe(
                        "USER alice\r\nPASS secret\r\nRETR 1\r\nQUIT\r\n", "relay", "stdio", "pop3-server" + where)
                .succeeded();
        assertTrue(fetched.endsWith("\r\nhello\r\n.\r\n+OK Goodbye\r\n"), fetched);
    }

    @Test
    void afterAKillEveryAcknowledgedMessageIsWholeAndNoPartOfAnotherShows() throws Exception {
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        AtomicInteger numbers = new AtomicInteger();
        ExecutorService clients = Executors.newCachedThreadPool();
        try (Container container = container()) {
            int port = container.listen("smtp", SMTP);
            for (int i = 0; i < 8; i++) {
                var unused = clients.submit(() -> {
                    try (SmtpClient client = SmtpClient.open(dial(port))) {
                        while (true) {
                            String message = numbered(numbers.incrementAndGet());
                            client.send("", List.of("alice@x"), message.getBytes(UTF_8));
                            acknowledged.add(message);
                        }
                    }
                });
            }
            Await.until("mail is flowing", () -> acknowledged.size() > 100);
        } finally {
            clients.shutdown();
        }
        assertTrue(clients.awaitTermination(1, TimeUnit.MINUTES));
        List<String> found = stored("alice");
        assertTrue(Set.copyOf(found).containsAll(acknowledged));
        found.forEach(message ->
                assertEquals(numbered(Integer.parseInt(message.substring(9, message.indexOf('\r')))), message));
    }

    @Test
    void aFullDiskGivesATemporaryFailureAndStatusSaysWhy() throws Exception {
        Peers.require(System.getProperty("user.name").equals("root"), "mounting a small disk needs root");
        Path small = Files.createDirectory(folder.resolve("small"));

        List<String> mounted = List.of(
                Peers.require("unshare"),
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs -o size=64k small \"$0\" && exec \"$@\"",
                small.toString());
        try (Container container = Container.start(
                        new Launcher(folder.resolve("home")).withoutStarter().behind(mounted));
                SmtpClient client = SmtpClient.open(dial(container.listen("smtp", "smtp-server maildir=" + small)))) {
            assertTrue(failure(ErrorCode.UNAVAILABLE, () -> client.send("", List.of("a@x"), new byte[500_000]))
                    .getMessage()
                    .contains("452"));
            Outcome.assertContains(
                    container.status().route("smtp").orElseThrow().reason(), "no space left on device");
            assertEquals(Map.of(), client.send("", List.of("a@x"), MESSAGE.getBytes(UTF_8)));
        }
    }

    @Test
    void replacingBothBundlesUnderTwentyBusyClientsFailsNoMessage() throws Exception {
        Files.writeString(
                folder.resolve("users"),
                IntStream.range(0, CLIENTS).mapToObj(i -> "u" + i + ":secret\n").collect(Collectors.joining()));
        AtomicBoolean replacing = new AtomicBoolean(true);
        AtomicInteger rounds = new AtomicInteger();
        ExecutorService clients = Executors.newCachedThreadPool();
        try (Container container = container()) {
            int smtp = container.listen("smtp", SMTP);
            int pop3 = container.listen("pop3", POP3);
            List<Future<Boolean>> busy = IntStream.range(0, CLIENTS)
                    .mapToObj(i -> clients.submit(() -> {
                        try (SmtpClient sender = SmtpClient.open(dial(smtp))) {
                            while (replacing.get()) {
                                String message = numbered(rounds.incrementAndGet());
                                sender.send("", List.of("u" + i + "@x"), message.getBytes(UTF_8));
                                Pop3Client fetcher = Pop3Client.open(dial(pop3));
                                fetcher.logIn("u" + i, "secret");
                                assertEquals(1, fetcher.stat().messages());
                                assertEquals(message, withoutTrace(text(fetcher.retrieve(1))));
                                fetcher.delete(1);
                                fetcher.quit();
                            }
                        }
                        return true;
                    }))
                    .toList();
            for (int swap = 1; swap <= 4; swap++) {
                for (String bundle : List.of("smtp", "pop3")) {
                    int before = rounds.get();
                    Await.until(
                            "mail is flowing",
                            () -> rounds.get() > before + CLIENTS
                                    || busy.stream().anyMatch(Future::isDone));
                    Path jar = Variant.of(bundle).version("1.7." + swap).writeIn(folder);
                    if (swap % 2 == 0) {
                        container.deploy(jar);
                    } else {
                        container.update("io.patchbay." + bundle, jar);
                    }
                    container.awaitVersion(bundle + "-server", "1.7." + swap);
                }
            }
            replacing.set(false);
            for (Future<Boolean> client : busy) {
                assertTrue(client.get());
            }
            for (String bundle : List.of("smtp", "pop3")) {
                container.jvm().awaitOneBuildOf("io.patchbay." + bundle);
            }
            Outcome.assertContains(
                    container
                            .shell("scr:info io.patchbay.smtp.SmtpDriver\nscr:list")
                            .succeeded(),
                    MailStore.class.getName(),
                    UserCheck.class.getName(),
                    "SmtpConnections",
                    "Pop3Connections");
        } finally {
            replacing.set(false);
            clients.shutdown();
        }
    }
}
