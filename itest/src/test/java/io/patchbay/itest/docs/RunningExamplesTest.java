package io.patchbay.itest.docs;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Sox;
import io.patchbay.itest.harness.Status;
import java.io.IOException;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The manual's commands, route files and chains. One container checks all, and runs those that need no device. */
@Tag("container")
@Tag("peers")
@Tag("docs")
class RunningExamplesTest {
    private static final String TEXT = "hello\n";
    private static final Pattern FORWARDER = Pattern.compile(
            "(?m)^from *= (tcp|udp)-listen (?:\\S+:)?(\\d+)$(?s:.*)^to *= \\1 \\S+:(\\d+)(?!.*\\| (tls|chat))");

    @TempDir
    static Path folder;

    @AutoClose
    private static Container container;

    private final StandIns standIns = new StandIns();
    private final Terminal terminal = new Terminal(container, folder, standIns);

    @BeforeAll
    static void startContainer() throws Exception {
        StandIns.makeKeys(folder);
        Files.createDirectories(folder.resolve("srv/www"));
        Launcher launcher = new Launcher(folder.resolve("home"))
                .withConf("io.patchbay.registry.cfg", "directory = " + folder + "\ngrace = 100ms\n")
                .with("JAVA_OPTS", "-XX:TieredStopAtLevel=1");
        ManualPage.all().stream()
                .flatMap(page -> Pattern.compile("\\$\\{env:(\\w+)}")
                        .matcher(page.text())
                        .results())
                .map(reference -> reference.group(1))
                .filter(name -> System.getenv(name) == null)
                .forEach(name -> launcher.with(name, "localhost"));
        container = Container.start(launcher);
    }

    @AfterEach
    void closeTerminal() throws IOException {
        terminal.close();
    }

    @TestFactory
    Stream<DynamicTest> everyCommandRouteFileAndChainIsAccepted() throws IOException {
        return ManualPage.examples().stream()
                .filter(block -> ExampleCheck.RULES.contains(block.rule()))
                .map(block -> dynamicTest(
                        block.toString(),
                        () -> assertDoesNotThrow(
                                () -> new ExampleCheck(container, folder).verify(block), block::toString)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '¦', quoteCharacter = '`', textBlock = """
            sh      ¦ patchbay rout set a echo echo                          ¦ rout
            sh      ¦ echo x | sudo bin/patchbay relay stdio 'echo | dealy 1s' ¦ dealy
            sh      ¦ patchbay relay --share some 'tcp-listen 1' echo > out  ¦ some
            sh      ¦ patchbay relay stdio 'echo                             ¦ status=2
            sh      ¦ patchbay use eth wire                                  ¦ no driver wire
            sh      ¦ patchbay kinds modem                                   ¦ no kind modem
            sh      ¦ patchbay deploy bundles/gone.jar                       ¦ does not exist
            console ¦ $ patchbay status --yaml                               ¦ --yaml
            console ¦ patchbay> route set a 'tcp-listen 1' 'echo | delay 5m' ¦ 5m
            ``      ¦ feature:install patchbay-fax                           ¦ no feature
            ``      ¦ io.patchbay.hoem = /tmp                                ¦ nothing reads
            ``      ¦ from = tcp-listen 1                                    ¦ missing
            ``      ¦ tcp db:5432 | delay 80ms jiter=1ms                     ¦ jiter
            """)
    void aWrongExampleIsNoticed(String language, String text, String complaint) {
        Throwable failure = assertThrows(
                Throwable.class, () -> new ExampleCheck(container, folder).verify(Block.of(language, text)));
        assertContains(failure.getMessage(), complaint);
    }

    @Test
    void anExampleIsRunOnLoopbackOrNotAtAll() {
        assertEquals(
                "'tcp-listen 127.0.0.1:%d' 'tcp 127.0.0.1:%d | tls'"
                        .formatted(standIns.port("80"), standIns.port("https")),
                standIns.in("'tcp-listen 0.0.0.0:80' 'tcp example.org:https | tls'"));
        assertThrows(AssertionError.class, () -> standIns.in("tcp \"mx:smtp 25\""));
    }

    @Test
    void theReadmesLiveSwapLosesNoLine() throws Exception {
        List<Block> blocks = ManualPage.read("README.md").section("A live swap").blocks();
        terminal.run(blocks.get(0).typed().get(0), "");
        Child relay = terminal.start(blocks.get(0).typed().get(1));
        StringBuilder sent = new StringBuilder();
        String status = "";
        try (OutputStream keyboard = relay.process().getOutputStream()) {
            Callable<Status.Route> type = () -> {
                String line = "line " + sent.length() + "\n";
                sent.append(line);
                keyboard.write(line.getBytes(UTF_8));
                keyboard.flush();
                return container.status().routes().get(0);
            };
            for (String command : blocks.get(1).typed()) {
                Await.until("lines are on their way", type, route -> route.bytesIn() > route.bytesOut());
                Child other = terminal.start(command);
                Await.until(command, type, route -> !other.process().isAlive());
                status = other.awaitExit().succeeded();
            }
        }
        assertEquals(sent.toString(), relay.awaitExit().succeeded());
        assertContains(status, "demo", "delay 50ms");
        assertContains(status, "from deploy/io.patchbay.tcp.jar");
        for (String command : blocks.get(2).typed()) {
            terminal.run(command, "");
        }
        assertEquals(List.of(), List.of(container.file("deploy").toFile().list()));
        assertEquals(List.of(), container.status().routes());
    }

    static Stream<Arguments> forwarders() throws Exception {
        List<Arguments> found = new ArrayList<>();
        for (Block block : ManualPage.examples()) {
            ExampleCheck.routesIn(block).stream()
                    .filter(route -> FORWARDER.matcher(route).find())
                    .forEach(route -> found.add(Arguments.of(block, route)));
        }
        return found.stream();
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("forwarders")
    void aRouteFromAPortToAServerCarriesData(Block block, String route) throws Exception {
        MatchResult ends = FORWARDER.matcher(route).results().findFirst().orElseThrow();
        terminal.save(route.replace(":" + ends.group(3), ":target"));
        InetSocketAddress front = new InetSocketAddress(InetAddress.getLoopbackAddress(), standIns.port(ends.group(2)));
        if (ends.group(1).equals("udp")) {
            try (DatagramChannel server = DatagramChannel.open();
                    DatagramChannel client = DatagramChannel.open()) {
                server.bind(new InetSocketAddress(front.getAddress(), standIns.port("target")))
                        .configureBlocking(false);
                client.bind(new InetSocketAddress(front.getAddress(), 0));
                ByteBuffer received = ByteBuffer.allocate(64);
                Await.until("a datagram gets through " + block, () -> {
                    client.send(UTF_8.encode(TEXT), front);
                    return server.receive(received) != null;
                });
                assertEquals(UTF_8.encode(TEXT), received.flip());
            }
            return;
        }
        String arrived = uploadedTo("target", () -> send(ends.group(2), TEXT));
        assertEquals(TEXT.length(), arrived.length(), block::toString);
        assertTrue(route.contains("corrupt") || arrived.equals(TEXT), block::toString);
        if (route.contains("tap smtp.log")) {
            assertContains(Files.readString(folder.resolve("smtp.log")), "|hello.|");
        }
    }

    @Test
    void theServerThatHangsAnswersOnceTheLayerIsTakenOut() throws Exception {
        String recipe = block("recipes", "stall after=1s").text();
        terminal.save(recipe);
        Server server = Server.echo(standIns.port("5432"));
        try (server;
                Socket client = Loopback.connect(standIns.port("15432"))) {
            StringBuilder sent = new StringBuilder();
            Await.until("answers are held", () -> {
                sent.append(TEXT);
                client.getOutputStream().write(TEXT.getBytes(UTF_8));
                return container.status().routes().get(0).stages().stream()
                        .anyMatch(stage -> stage.stage().startsWith("stall")
                                && stage.counters().getOrDefault("held", 0L) > 0);
            });
            terminal.save(recipe.replaceFirst("\\| stall.*", ""));
            assertEquals(sent.toString(), new String(client.getInputStream().readNBytes(sent.length()), UTF_8));
        }
    }

    @Test
    void aRelayJoinsPipesAndPorts() throws Exception {
        container.route("starter", standIns.in("tcp-listen 7007"), "echo");
        assertEquals(TEXT, terminal.run(line("commands", "echo hello"), ""));

        Child receiver = terminal.start(line("commands", "upload.bin"));
        receiver.process().getOutputStream().close();
        Await.until("it listens", () -> {
            try {
                send("9000", TEXT);
                return true;
            } catch (ConnectException notYet) {
                return false;
            }
        });
        receiver.awaitExit().succeeded();
        assertEquals(TEXT, Files.readString(folder.resolve("upload.bin")));
    }

    @Test
    void mistakesAreReportedInTheWordsShown() throws Exception {
        Path file = folder.resolve("io.patchbay.route~db.cfg");
        Files.writeString(file, "from = tcp-listen 1\nto = echo\nidle-timeuot = 1s\n");
        String shown =
                block("commands", "$ patchbay check").text().lines().toList().get(1);
        container.command("check", file.toString()).failed(1, shown.replace("/srv", folder.toString()));
        container
                .command("route", "set", "a", "null", "echo | delay 1s jiter=1ms")
                .failed(2, block("chains", "jiter").text());
    }

    @Test
    void theShellSessionSetsAndShowsARoute() throws Exception {
        String typed = block("commands", "patchbay> ").typed().stream()
                .filter(line -> line.startsWith("patchbay> "))
                .map(line -> standIns.in(line.substring("patchbay> ".length())) + "\n")
                .collect(Collectors.joining());
        assertContains(container.shell(typed).succeeded(), "route db is up", "delay 80ms", "Active");
        terminal.call(line("commands", "route rm"));
        assertEquals(Optional.empty(), container.status().route("db"));
    }

    @Test
    void aJarIsDeployedAndTakenOutAgain() throws Exception {
        Path kept = container.file("deploy/io.patchbay.delay.jar");
        terminal.call(line("configuration", "patchbay deploy"));
        assertTrue(Files.exists(kept));
        terminal.call(line("configuration", "patchbay undeploy"));
        assertFalse(Files.exists(kept));
        Loopback.assertEchoes(container.listen("after", "echo | delay 1ms"));
    }

    @Test
    void filesAreSentCollectedAndFollowed() throws Exception {
        Path log = Files.writeString(folder.resolve("app.log"), "old\n");
        Child tail = terminal.start(line("files", "follow=on"));

        Files.writeString(folder.resolve("disk.img"), TEXT);
        assertEquals(TEXT, uploadedTo("9000", () -> terminal.call(line("files", "disk.img"))));

        terminal.call(line("files", "inbox.log").replace("9000", "9001"));
        exchange("9001", "one\n");
        exchange("9001", "two\n");
        Await.until(
                "both are kept",
                () -> Files.readString(folder.resolve("inbox.log")).equals("one\ntwo\n"));

        Await.until("the log is followed", () -> {
            Files.writeString(log, "new\n", StandardOpenOption.APPEND);
            return tail.out().contains("new\n");
        });
        assertFalse(tail.out().contains("old"));
    }

    @Test
    void programsSortCalculateAndCompress() throws Exception {
        Peers.require("bc");
        assertEquals("b\na\n", terminal.run(line("programs", "sort -r"), "a\nb\n"));
        terminal.call(line("programs", "stderr=merge"));
        assertEquals("42\n", exchange("7000", "6 * 7\n"));
        terminal.call(line("programs", "gzip"));
        exchange("7001", TEXT);
        Await.until(
                "gzip has ended",
                () -> container.status().routes().stream().allMatch(route -> route.connections() == 0));
        assertEquals(TEXT, terminal.run("gzip -dc upload.gz", ""));
    }

    @Test
    void aSerialLineIsTakenOverByTheNextClient() throws Exception {
        PtyPair device = PtyPair.echoing(folder);
        try (device) {
            // A pseudo-terminal has only eight bits and no parity.
            terminal.save(block("serial", "takeover").text().replace(" data-bits=7 parity=even", ""));
            try (Socket first = Loopback.connect(standIns.port("2000"))) {
                Loopback.assertEchoes(first, TEXT);
                try (Socket second = Loopback.connect(standIns.port("2000"))) {
                    Loopback.assertEchoes(second, TEXT);
                    assertEquals(-1, first.getInputStream().read());
                }
            }
        }
    }

    @Test
    void wavFilesAreUnpackedConvertedAndRecorded() throws Exception {
        Sox sox = new Sox(folder);
        sox.run("-n -b 16 song.wav synth 0.01 sine 440 vol 0.5");
        sox.run("song.wav -e float -b 32 float.wav");
        terminal.call(line("wav", "song.raw"));
        assertArrayEquals(sox.samplesOf("song.wav"), Files.readAllBytes(folder.resolve("song.raw")));
        terminal.call(line("wav", "float.wav"));
        assertContains(sox.run("--info pcm.wav"), "32-bit Signed Integer PCM", "480 samples");
        terminal.call(line("wav", "call.wav"));
        exchange("7000", "LLRR");
        container.await("the call is over", status -> status.routes().get(0).connections() == 0);
        assertEquals("LLRR", new String(sox.samplesOf("call.wav"), UTF_8));
        assertContains(sox.run("--info call.wav"), "Channels       : 2", "48000");
    }

    @Test
    void aCaptureIsConvertedWithAFewLosses() throws Exception {
        int frames = 5000;
        int record = 16 + 60; // in either format
        ByteBuffer capture = ByteBuffer.allocate(48 + frames * record);
        // A section, an Ethernet interface, and a simple packet block for each frame.
        IntStream.of(0x0a0d0d0a, 28, 0x1a2b3c4d, 1 << 16, -1, -1, 28, 1, 20, 1 << 16, 0, 20)
                .forEach(capture::putInt);
        while (capture.hasRemaining()) {
            capture.putInt(3).putInt(record).putInt(60).put(new byte[60]).putInt(record);
        }
        Files.write(folder.resolve("in.pcapng"), capture.array());
        terminal.call(line("frames", "in.pcapng"));
        double share = (double) Files.size(folder.resolve("out.pcap")) / Files.size(folder.resolve("in.pcapng"));
        assertTrue(share > 0.95 && share < 1, "kept " + share);
    }

    @Test
    void aFolderIsServedPlainlyOverTlsAndToStaffOnly() throws Exception {
        Peers.require("curl");
        Files.writeString(folder.resolve("srv/www/a.txt"), TEXT);
        terminal.call(line("http", "set web"));
        terminal.call(line("http", "set secure"));
        assertContains(terminal.run("curl -f http://localhost:8080/", ""), "a.txt");
        assertEquals(TEXT, terminal.run("curl -f --cacert ca.pem https://localhost:8443/a.txt", ""));

        Files.writeString(
                folder.resolve("srv/www/_access"),
                block("http", Block.ACCESS_FILE).text());
        assertContains(terminal.run("curl -i http://localhost:8080/a.txt", ""), " 401 ", "Staff only");
        assertEquals(TEXT, terminal.run("curl -fu 'ann:her password' http://localhost:8080/a.txt", ""));
    }

    @Test
    void theMailDropTakesAMessageAndGivesItBack() throws Exception {
        List.of("swaks", "curl").forEach(Peers::require);
        String output = "";
        for (String line : block("mail", "swaks").typed()) {
            if (line.startsWith("patchbay ")) {
                terminal.call(line);
            } else { // Two of these would ask for the password at the terminal.
                output = terminal.run(
                        line.replace("passwd -6", "passwd -6 secret").replace("user alice", "user alice:secret"), "");
            }
        }
        assertContains(output, "To: alice@example.org", "This is a test mailing");
    }

    @Test
    void theDashboardTakesTheCallsShownAndCanBeScraped() throws Exception {
        Peers.require("curl");
        terminal.save(block("dashboard", "site=dashboard").text());
        Await.until("there is a token", () -> Files.exists(container.file("data/dashboard.token")));
        terminal.run(block("dashboard", "Bearer").text().replace(":41377", ":0"), "");
        Status status = container.status();
        assertEquals(
                "echo | delay 50ms jitter=5ms",
                status.route("demo").orElseThrow().to());
        Loopback.assertEchoes(standIns.port("7000"));

        // What Prometheus asks for, given that file.
        assertContains(block("dashboard", Block.PROMETHEUS_FILE).text(), "authorization:", "credentials_file:");
        String scrape = "curl -f --oauth2-bearer $(cat ~/.patchbay/data/dashboard.token) http://localhost:0/metrics";
        assertContains(terminal.run(scrape, ""), "patchbay_route_state{route=\"demo\"");
    }

    private static Block block(String page, String words) {
        return ManualPage.read("docs/" + page + ".md").block(words);
    }

    private static String line(String page, String words) {
        return block(page, words).typed().stream()
                .filter(line -> line.contains(words))
                .findFirst()
                .orElseThrow();
    }

    private void send(String port, String text) throws IOException {
        try (Socket client = Loopback.connect(standIns.port(port))) {
            client.getOutputStream().write(text.getBytes(UTF_8));
        }
    }

    private String exchange(String port, String text) throws IOException {
        try (Socket client = Loopback.connect(standIns.port(port))) {
            client.getOutputStream().write(text.getBytes(UTF_8));
            client.shutdownOutput();
            return new String(client.getInputStream().readAllBytes(), UTF_8);
        }
    }

    /** What a server on that port gets while the upload runs. */
    private String uploadedTo(String port, Executable upload) throws Exception {
        CompletableFuture<byte[]> received = new CompletableFuture<>();
        Server server = new Server(
                standIns.port(port),
                socket -> received.complete(socket.getInputStream().readAllBytes()));
        try (server) {
            assertDoesNotThrow(upload);
            return new String(received.get(Await.LIMIT.toSeconds(), TimeUnit.SECONDS), ISO_8859_1);
        }
    }
}
