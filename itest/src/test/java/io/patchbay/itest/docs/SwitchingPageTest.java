package io.patchbay.itest.docs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.itest.harness.Server;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each command of {@code docs/switching.md} through a shell, with local peers in place of its hosts and devices. */
@Tag("container")
@Tag("peers")
@Tag("docs")
class SwitchingPageTest {
    private static final String TEXT = "hello\n";

    @TempDir
    static Path keys;

    @TempDir
    Path folder;

    private final Deque<AutoCloseable> started = new ArrayDeque<>();
    private final CompletableFuture<String> uploaded = new CompletableFuture<>();
    private int port;
    private Child relay;

    static Stream<Arguments> rows() throws IOException {
        return Pattern.compile("(?m)^\\| ([^|]+) \\|.*\\| `(patchbay .*)` \\|$")
                .matcher(Files.readString(Launcher.CHECKOUT.resolve("docs/switching.md")))
                .results()
                .map(row -> Arguments.of(row.group(1), row.group(2).replace("\\|", "|")));
    }

    @BeforeAll
    static void makeKeys() throws Exception {
        Authority authority = Authority.create(keys, "ca");
        authority.issue("server", "localhost");
        Files.copy(authority.certificate(), keys.resolve("ca.pem"));
    }

    @AfterEach
    void stop() throws Exception {
        for (AutoCloseable each : started) {
            each.close();
        }
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("rows")
    void theCommandDoesWhatItsRowSays(String purpose, String command) throws Exception {
        port = Loopback.freePort();
        for (String file : List.of("ca.pem", "server.pem", "server.key")) {
            Files.copy(keys.resolve(file), folder.resolve(file));
        }
        Files.writeString(folder.resolve("in.txt"), TEXT);
        relay = start(withPeers(command.replace("8080", Integer.toString(port))));
        switch (purpose) {
            case "Talk to a server", "Run a shell pipeline", "Talk to a TLS server" ->
                assertEquals(TEXT, pipeThrough(relay, false));
            case "Talk to a serial port" -> assertEquals(TEXT, pipeThrough(relay, true));
            case "Forward UDP" -> assertEchoesVia("UDP4:127.0.0.1:" + relay.awaitListening("udp", port));
            case "Put a port on a Unix socket" -> {
                Await.until(
                        "it listens",
                        () -> Files.readString(Path.of("/proc/net/unix"), StandardCharsets.ISO_8859_1)
                                .contains(folder.resolve("own.sock").toString()));
                assertEchoesVia("UNIX-CONNECT:own.sock,retry=50,interval=0.1");
            }
            case "Put TLS in front of a server", "Encrypt a port" ->
                assertEchoesVia("OPENSSL:localhost:" + relay.awaitListening("tcp", port) + ",pf=ip4,cafile=ca.pem");
            case "Send a file" -> {
                relay.awaitExit().succeeded();
                assertEquals(TEXT, uploaded.get());
            }
            case "Receive a file" -> {
                try (Socket client = client()) {
                    client.getOutputStream().write(TEXT.getBytes(UTF_8));
                }
                relay.awaitExit().succeeded();
                assertEquals(TEXT, Files.readString(folder.resolve("out.txt")));
            }
            case "Serve a growing log" -> {
                Socket client = client();
                expect(TEXT, client);
                Files.writeString(folder.resolve("in.txt"), "more", StandardOpenOption.APPEND);
                expect("more", client);
            }
            default -> assertServes(purpose, echoingClient());
        }
    }

    private void assertServes(String purpose, Socket first) throws Exception {
        switch (purpose) {
            case "Watch the traffic", "Trace a port" -> {
                Path dump = folder.resolve("out.txt");
                Await.until(
                        "it is in the dump",
                        () -> Files.exists(dump) && Files.readString(dump).contains("68 65 6c 6c 6f"));
            }
            case "Give a port to one client at a time" -> Loopback.assertResets(port);
            case "Let a newcomer take over" -> {
                echoingClient();
                assertEquals(-1, first.getInputStream().read());
            }
            case "Share a port" -> {
                echoingClient();
                expect(TEXT, first);
            }
            default -> Loopback.assertEchoes(first, "again");
        }
    }

    private String withPeers(String command) throws Exception {
        String socat = "exec " + Peers.require("socat") + " -d -d ";
        int peer = Loopback.freePort();
        if (command.contains("example.org:80")) {
            started.push(Server.echo(peer));
        } else if (command.contains("example.org:9")) {
            started.push(new Server(
                    peer,
                    socket ->
                            uploaded.complete(new String(socket.getInputStream().readAllBytes(), UTF_8))));
        } else if (command.contains("example.org:53")) {
            serve(socat + "UDP4-LISTEN:" + peer + ",bind=127.0.0.1 PIPE");
        } else if (command.contains("example.org:443")) {
            serve(socat + "-t 30 OPENSSL-LISTEN:" + peer
                    + ",bind=127.0.0.1,cert=server.pem,key=server.key,verify=0 PIPE");
        } else if (command.contains("app.sock")) {
            serve(socat + "UNIX-LISTEN:app.sock PIPE");
        } else if (command.contains("/dev/ttyUSB0")) {
            PtyPair line = PtyPair.echoing(folder);
            started.push(line);
            return "exec " + command.replace("/dev/ttyUSB0", line.near().toString());
        }
        return "exec "
                + command.replaceAll(
                        "example\\.org:[0-9]+", (command.contains(":53") ? "127.0.0.1:" : "localhost:") + peer);
    }

    private void serve(String command) throws Exception {
        Child server = start(command);
        Await.until("the peer listens", () -> server.err().contains("listening on"));
    }

    private Child start(String command) throws IOException {
        Child child = Child.of(new Launcher(folder.resolve("home")).shell(folder, command));
        started.push(child);
        return child;
    }

    /** Where the end of the input starts a short wait, it is held back until the answer has come. */
    private static String pipeThrough(Child child, boolean impatient) throws Exception {
        try (OutputStream in = child.process().getOutputStream()) {
            in.write(TEXT.getBytes(UTF_8));
            in.flush();
            Await.until(
                    "the answer",
                    () -> !impatient
                            || child.out().equals(TEXT)
                            || !child.process().isAlive());
        }
        return child.awaitExit().succeeded();
    }

    private void assertEchoesVia(String address) throws Exception {
        assertEquals(TEXT, pipeThrough(start("exec socat -t 0.1 - " + address), true));
    }

    private Socket client() throws Exception {
        Socket client = Loopback.connect(relay.awaitListening("tcp", port));
        started.push(client);
        return client;
    }

    private Socket echoingClient() throws Exception {
        Socket client = client();
        Loopback.assertEchoes(client, TEXT);
        return client;
    }

    private static void expect(String text, Socket socket) throws IOException {
        assertEquals(text, new String(socket.getInputStream().readNBytes(text.length()), UTF_8));
    }
}
