package io.patchbay.itest.mail;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Dovecot's POP3 server on loopback, for the user {@code alice} with the password {@code secret}. It needs root. */
public final class Dovecot implements AutoCloseable {
    public final int port = Loopback.freePort();

    private final Child child;

    /** Serves the Maildirs in {@code folder/mail}, which it makes the user nobody's, with TLS if there is a {@code server.pem}. */
    public Dovecot(Path folder) throws Exception {
        String program = Peers.require("dovecot");
        Peers.require(System.getProperty("user.name").equals("root"), "Dovecot needs root");
        Peers.run("sh", "-c", "chmod 755 \"$0\" && chown -R nobody \"$0/mail\"", folder.toString());
        Files.writeString(folder.resolve("passwd"), "alice:{PLAIN}secret\n");
        Path configuration = Files.writeString(folder.resolve("dovecot.conf"), """
                base_dir = DIR/run
                state_dir = DIR/state
                log_path = /dev/stderr
                protocols = pop3
                listen = 127.0.0.1
                auth_mechanisms = plain login apop
                auth_failure_delay = 0
                mail_location = maildir:DIR/mail/%u
                passdb {
                  driver = passwd-file
                  args = DIR/passwd
                }
                userdb {
                  driver = static
                  args = uid=nobody gid=nogroup
                }
                service pop3-login {
                  inet_listener pop3 {
                    port = PORT
                  }
                  inet_listener pop3s {
                    port = 0
                  }
                }
                """.concat(
                        Files.exists(folder.resolve("server.pem"))
                                ? "ssl_cert = <DIR/server.pem\nssl_key = <DIR/server.key\n"
                                : "ssl = no\n")
                .replace("DIR", folder.toString())
                .replace("PORT", Integer.toString(port)));
        ProcessBuilder builder = new ProcessBuilder(program, "-F", "-c", configuration.toString());
        child = Child.of(builder);
        Await.until(
                "Dovecot has started",
                () -> child.err().contains("starting up") || !child.process().isAlive());
        assertTrue(child.process().isAlive(), child.err());
    }

    @Override
    public void close() throws IOException {
        child.close();
    }
}
