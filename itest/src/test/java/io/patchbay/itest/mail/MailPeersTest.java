package io.patchbay.itest.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.ErrorCode;
import io.patchbay.api.mail.Pop3Client;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Other people's mail programs against our servers, and our clients against theirs. */
@Tag("peers")
class MailPeersTest extends MailFixture {
    private String run(String program, String arguments) throws Exception {
        ProcessBuilder builder = Peers.commandIn(folder, program, arguments);
        builder.environment().put("HOME", folder.toString());
        builder.environment().put("PATH", "/usr/bin:/bin");
        return Child.run(builder).succeeded();
    }

    @Test
    void swaksAndCurlSendAndCurlAndMpopFetch() throws Exception {
        makeCertificate();
        int smtp = serve("", SMTP + "cert=server.pem require-auth=on");
        int pop3 = serve("", POP3 + "cert=server.pem");
        Files.writeString(folder.resolve("message"), MESSAGE);
        String curl = "-sS --noproxy * --ssl-reqd --cacert ca.crt --user alice:secret ";
        run("curl", curl + "--mail-from me@x --mail-rcpt alice@x --upload-file message smtp://localhost:" + smtp);
        for (String way : List.of("--auth LOGIN --tls", "--auth PLAIN --pipeline")) {
            run(
                    "swaks",
                    "--server 127.0.0.1:" + smtp
                            + " --helo me --from me@x --to alice@x --body .dotted --auth-user bob --auth-password hashed "
                            + way);
        }
        assertEquals(MESSAGE, withoutTrace(run("curl", curl + "pop3://localhost:" + pop3 + "/1")));

        Files.writeString(folder.resolve("password"), "#!/bin/sh\necho secret\n")
                .toFile()
                .setExecutable(true);
        String mpop = "--host=localhost --port=" + pop3
                + " --user=alice --passwordeval=./password --delivery=mbox,fetched --only-new=off ";
        run("mpop", mpop + "--auth=apop --keep=on");
        assertEquals(3, stored("alice").size());
        run("mpop", mpop + "--auth=user --tls=on --tls-trust-file=ca.crt --keep=off");
        assertEquals(
                4,
                Files.readString(folder.resolve("fetched"))
                        .lines()
                        .filter(".dotted"::equals)
                        .count());
        assertEquals(List.of(), stored("alice"));
    }

    @Test
    void ourClientFetchesFromDovecotWhatOurServerStored() throws Exception {
        makeCertificate();
        deliver("alice", MESSAGE);
        deliver("alice", MESSAGE);
        try (Dovecot dovecot = new Dovecot(folder)) {
            for (boolean tls : new boolean[] {false, true}) {
                Pop3Client client = Pop3Client.open(dial(dovecot.port));
                if (tls) {
                    client.startTls(TLS);
                }
                client.logIn("alice", "secret");
                String message = text(client.retrieve(1));
                assertEquals(MESSAGE, withoutTrace(message));
                assertEquals(message.getBytes(UTF_8).length, client.sizes().get(1));
                assertEquals(tls ? 1 : 2, client.ids().size());
                client.delete(1);
                client.quit();
            }
        }
    }

    @Test
    void ourClientSendsToAiosmtpd() throws Exception {
        Peers.require(
                Files.isDirectory(Path.of("/usr/lib/python3/dist-packages/aiosmtpd")),
                "aiosmtpd is not installed; itest/run installs it");
        makeCertificate();
        int port = Loopback.freePort();
        ProcessBuilder builder = new ProcessBuilder(
                "/usr/bin/python3",
                "-m",
                "aiosmtpd",
                "-n",
                "-d",
                "-l",
                "127.0.0.1:" + port,
                "--size",
                "1000",
                "--tlscert",
                "server.pem",
                "--tlskey",
                "server.key",
                "-c",
                "aiosmtpd.handlers.Mailbox",
                "theirs");
        try (Child server = Child.of(builder.directory(folder.toFile()))) {
            Await.until("it listens", () -> server.err().contains("is listening"));
            try (SmtpClient client = SmtpClient.open(dial(port))) {
                client.startTls(TLS);
                assertTrue(failure(ErrorCode.ACCESS_DENIED, () -> client.send("a@x", List.of("b@x"), new byte[2000]))
                        .getMessage()
                        .contains("552"));
                client.send("a@x", List.of("b@x", "c@x"), MESSAGE.getBytes(UTF_8));
            }
        }
        String got = Files.readString(
                folder.resolve("theirs/new").toFile().listFiles()[0].toPath());
        Outcome.assertContains(got, "X-RcptTo: b@x, c@x", "\n\n.\n..two\ngrüße\nlast\n");
    }
}
