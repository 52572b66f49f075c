package io.patchbay.itest.mail;

import io.patchbay.api.mail.Pop3Client;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.api.rfc822.MessageReader;
import io.patchbay.api.rfc822.MessageWriter;
import io.patchbay.api.rfc822.SmtpSender;
import io.patchbay.pop3.Pop3Driver;
import io.patchbay.registry.Registry;
import io.patchbay.smtp.SmtpDriver;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;

/** A program that mails 200 MB to itself through both servers, and prints the size and checksum sent and received. */
public final class LargeMail {
    private LargeMail() {}

    public static void main(String[] arguments) throws Exception {
        Path folder = Path.of(arguments[0]);
        Files.writeString(folder.resolve("users"), "bob:secret\n");
        Files.createDirectories(folder.resolve("mail"));
        try (Registry registry = Registry.start(2, Map.of())) {
            registry.changeDirectory(folder);
            registry.add(new SmtpDriver());
            registry.add(new Pop3Driver());
            send(registry);
            fetch(registry);
        }
    }

    private static void send(Registry registry) throws Exception {
        MessageWriter message = new MessageWriter();
        message.setFrom("alice@example.org");
        message.setTo("bob@example.org");
        try (SmtpClient client = SmtpClient.open(registry.open("smtp-server maildir=mail max-size=300MB"))) {
            new SmtpSender(registry).send(client, message, body -> {
                body.beginMultipart("mixed");
                body.nextPart();
                body.setAttachment("large.bin");
                CheckedOutputStream out = new CheckedOutputStream(body.outputStream(), new CRC32());
                SplittableRandom random = new SplittableRandom(7);
                byte[] block = new byte[100_000];
                long size = 0;
                for (; size < 200_000_000; size += block.length) {
                    random.nextBytes(block);
                    out.write(block);
                }
                System.out.println("large.bin " + size + " " + out.getChecksum().getValue());
            });
        }
    }

    private static void fetch(Registry registry) throws Exception {
        try (Pop3Client client = Pop3Client.open(registry.open("pop3-server maildir=mail users=users"))) {
            client.logIn("bob", "secret");
            try (MessageReader message =
                    MessageReader.from(registry.wrap("mail", client.retrieve(1), OutputStream.nullOutputStream()))) {
                while (message.nextPart()) {
                    CheckedOutputStream out = new CheckedOutputStream(OutputStream.nullOutputStream(), new CRC32());
                    long size = message.inputStream().transferTo(out);
                    System.out.println(message.part().fileName().orElseThrow() + " " + size + " "
                            + out.getChecksum().getValue());
                }
            }
        }
    }
}
