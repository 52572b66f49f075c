package io.patchbay.itest.release;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.fail;

import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.sound.NumberedSound;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;

/** For each kind that needs no special device, routes that carry data through it. Files go to {@code folder}. */
record KindSamples(Container container, Path folder) {
    private static final String PACKETS = "echo packet=1kB | ";

    /** Asserts that a kind carries data. Its routes stay. */
    void verify(String kind) throws Exception {
        switch (kind) {
            case "echo", "tcp-listen" -> assertEchoes("echo");
            case "tcp" -> {
                try (Server server = Server.echo(0)) {
                    assertEchoes(server.endpoint());
                }
            }
            case "unix", "unix-listen" -> {
                container.route("back", "unix-listen " + folder.resolve("socket"), "echo");
                assertEchoes("unix " + folder.resolve("socket"));
            }
            case "udp", "udp-listen" -> {
                int port = Loopback.freePort();
                container.route("back", "udp-listen " + port, "echo packet=1kB");
                assertAnswers("udp 127.0.0.1:" + port + " linger=10ms", "ping", "ping");
            }
            case "memory" -> {
                container.route("back", "memory pair", "echo");
                assertEchoes("memory pair");
            }
            case "exec" -> assertEchoes("exec cat");
            case "serial" -> {
                try (PtyPair pair = PtyPair.echoing(folder)) {
                    assertAnswers("serial " + pair.near() + " linger=10ms", "ping", "ping");
                }
            }
            case "null" -> {
                assertEquals("", exchange(container.listen("front", "null"), "gone"));
                container.awaitRoute("front", route -> route.bytesIn() == 4);
            }
            case "stdio" -> verifyStdio();
            case "file", "wav", "pcap-file" -> verifyWritesAndReads(kind);
            case "http-server" -> {
                Files.writeString(folder.resolve("page.txt"), "the page");
                int port = container.listen("front", "http-server root=" + folder);
                assertContains(exchange(port, "GET /page.txt HTTP/1.0\r\n\r\n"), " 200 ", "\r\n\r\nthe page");
            }
            case "smtp-server", "pop3-server" -> {
                Path users = Files.writeString(folder.resolve("users"), "alice:secret\n");
                String store = " maildir=" + folder.resolve("mail") + " users=" + users;
                sendMail(container.listen("in", "smtp-server" + store), "the text");
                assertContains(fetchMail(container.listen("out", "pop3-server" + store)), "\r\nthe text\r\n.\r\n");
            }
            case "delay" -> assertEchoes("echo | delay 5ms jitter=2ms");
            case "rate" -> assertEchoes("echo | rate 10mbit");
            case "pace" -> assertEchoes("echo | pace 1ms per=1kB");
            case "slice" -> assertEchoes("echo | slice 100B vary=on");
            case "slow-close" -> assertEchoes("echo | slow-close 10ms");
            case "stall" -> assertEchoes("echo | stall 10ms");
            case "cut" ->
                assertEquals("pi", exchange(container.listen("front", "echo | cut after=2B dir=read"), "ping"));
            case "corrupt" -> {
                String damaged = exchange(container.listen("front", "echo | corrupt 100% dir=read seed=1"), "p");
                assertEquals(1, damaged.length());
                assertNotEquals("p", damaged);
            }
            case "duplicate" -> assertAnswers(PACKETS + "duplicate 100% dir=read", "p", "pp");
            case "reorder" -> assertAnswers(PACKETS + "reorder 100% timeout=10ms", "p", "p");
            case "loss" -> {
                assertAnswers(PACKETS + "loss 0%", "p", "p");
                assertAnswers(PACKETS + "loss 100%", "p", "");
            }
            case "tap" -> {
                Path copy = folder.resolve("copy");
                assertAnswers("echo | tap " + copy + " dir=write", "ping", "ping");
                Await.until("the tap has it", () -> Files.readString(copy), "ping"::equals);
            }
            case "chat" -> assertEchoes("echo | chat 'HELLO\\w600 HELLO'");
            case "tls" -> assertEchoes(tlsEcho());
            default ->
                fail("the kind " + kind + " needs a sample in " + getClass().getSimpleName());
        }
    }

    /** Starts an echo behind TLS, and returns the chain that reaches it. */
    String tlsEcho() throws Exception {
        Authority root = Authority.create(folder, "root");
        int port = Loopback.freePort();
        container.route("tls", "tcp-listen " + port + " | tls cert=" + root.issue("server", "127.0.0.1"), "echo");
        return "tcp 127.0.0.1:" + port + " | tls ca=" + root.certificate();
    }

    /** Sends a text and its end, and returns all that comes back. */
    static String exchange(int port, String text) throws IOException {
        try (Socket socket = Loopback.connect(port)) {
            socket.getOutputStream().write(text.getBytes(UTF_8));
            socket.shutdownOutput();
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
        }
    }

    /** Sends alice a message of one line. */
    static void sendMail(int port, String line) throws IOException {
        String dialogue = "HELO x\r\nMAIL FROM:<>\r\nRCPT TO:<alice@x>\r\nDATA\r\n" + line + "\r\n.\r\nQUIT\r\n";
        assertContains(exchange(port, dialogue), "\r\n354 ", "\r\n221 ");
    }

    /** The id, size and text of alice's first message, without the POP3 server's wording around them. */
    static String fetchMail(int port) throws IOException {
        return exchange(port, "USER alice\r\nPASS secret\r\nUIDL 1\r\nLIST 1\r\nRETR 1\r\nQUIT\r\n")
                .replaceAll("(?m)^\\+OK(?! 1 ).*\r\n", "");
    }

    private void assertEchoes(String chain) throws Exception {
        try (NumberedStream stream = new NumberedStream(container.listen("front", chain))) {
            for (int i = 0; i < 3; i++) {
                stream.awaitProgress();
            }
            stream.assertWhole();
        }
    }

    /** The end is sent only after the answer, which therefore need not come within an endpoint's {@code linger}. */
    private void assertAnswers(String chain, String text, String answer) throws IOException {
        try (Socket socket = Loopback.connect(container.listen("front", chain))) {
            socket.getOutputStream().write(text.getBytes(UTF_8));
            assertEquals(answer, new String(socket.getInputStream().readNBytes(answer.length()), UTF_8));
            socket.shutdownOutput();
            assertEquals(-1, socket.getInputStream().read());
        }
    }

    private void verifyStdio() throws Exception {
        container.route("front", "stdio", "echo");
        OutputStream in = container.child().process().getOutputStream();
        in.write("typed\n".getBytes(UTF_8));
        in.flush();
        Await.until("it is printed", container.child()::out, out -> out.endsWith("typed\n"));
    }

    private void verifyWritesAndReads(String kind) throws Exception {
        byte[] data = NumberedSound.of(100_000);
        Path source = Files.write(folder.resolve("source"), data);
        Path copy = folder.resolve("copy");
        String stored = kind + " " + folder.resolve("stored");
        container.route("write", "file " + source, stored + " mode=write");
        container.awaitRoute("write", route -> route.state().equals("done"));
        container.route("read", stored, "file " + copy + " mode=write");
        container.awaitRoute("read", route -> route.state().equals("done"));
        assertArrayEquals(data, Files.readAllBytes(copy));
    }
}
