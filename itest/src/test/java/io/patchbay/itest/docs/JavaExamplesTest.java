package io.patchbay.itest.docs;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertLinesMatch;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.Channels;
import io.patchbay.api.IndirectChannel;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.http.Headers;
import io.patchbay.api.http.Request;
import io.patchbay.api.http.Resource;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.registry.Registry;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.felix.framework.FrameworkFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.osgi.framework.Constants;
import org.osgi.framework.launch.Framework;

/** The manual's Java blocks compile, and those that need no sound device, network interface or container are run. */
@Tag("peers")
@Tag("docs")
class JavaExamplesTest {
    @TempDir
    static Path classes;

    @TempDir
    static Path folder;

    private static List<Block> blocks;
    private static CompiledBlocks compiled;
    private static List<Driver> drivers;

    private final StandIns standIns = new StandIns();
    private final Registry registry = Registry.start(1, Map.of());
    private final Channels channels = (Channels)
            Proxy.newProxyInstance(Channels.class.getClassLoader(), new Class<?>[] {Channels.class}, this::callLocally);

    JavaExamplesTest() throws IOException {}

    @BeforeAll
    static void compile() throws Exception {
        blocks = ManualPage.examples().stream()
                .filter(block -> block.rule() == Block.Rule.JAVA)
                .toList();
        compiled = new CompiledBlocks(blocks, classes);
        drivers = ShippedJars.drivers(compiled.loader());
        StandIns.makeKeys(folder);
    }

    @AfterAll
    static void closeJars() throws IOException {
        compiled.close();
    }

    @BeforeEach
    void addDrivers() throws Exception {
        registry.changeDirectory(folder);
        drivers.stream()
                .filter(driver ->
                        !Set.of("eth", "sound").contains(driver.declaration().kind()))
                .forEach(registry::add);
    }

    @AfterEach
    void closeRegistry() {
        registry.close();
    }

    @Test
    void everyBlockCompiles() {
        assertFalse(blocks.isEmpty());
        assertEquals(List.of(), compiled.errors());
    }

    @Test
    void aMissingMethodOrATypeThatIsNotExportedIsNoticedAtItsLine(@TempDir Path other) throws IOException {
        try (CompiledBlocks wrong =
                new CompiledBlocks(List.of(Block.of("java", "channel.fly();\nnew DelayDriver();")), other)) {
            assertContains(wrong.errors().get(0), "docs/sample.md:2", "fly");
            assertContains(wrong.errors().get(1), "docs/sample.md:3", "DelayDriver");
        }
    }

    @Test
    void aChannelTalksAndAListenerAccepts() throws Exception {
        serve("tcp-listen 5432", "echo");
        assertEquals(
                "hello\n",
                runWithCaller(fragment("channels", "tcp db:5432"), "7000").get("answer"));
    }

    @Test
    void aSelectionFindsACaller() throws Exception {
        Fragment example = fragment("channels", "new Selection()");
        example.listener = channels.listen("tcp-listen 7000");
        runWithCaller(example, "7000");
        assertEquals(1, example.clients.size());
    }

    @Test
    void aSocketShowsItsAddressAndTakesOptions() throws Exception {
        assertEquals(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), standIns.port("0")),
                runWithCaller(fragment("sockets", "SocketView"), "0").get("address"));
    }

    @Test
    void anIndirectChannelGreetsOnOpening() throws Exception {
        Constructor<?> greeted =
                compiled.classOf(block("channels", "class Greeted")).getDeclaredConstructor();
        greeted.setAccessible(true);
        Channel far = channels.open("memory link");
        far.writeString("OK");
        ((IndirectChannel) greeted.newInstance()).open(channels.open("memory link"), IndirectChannel.Ownership.OWNED);
        assertEquals("HELO", far.readString(4));
    }

    @Test
    void aChatSendsAndReadsNoFurtherThanTheReply() throws Exception {
        Fragment example = fragment("chat", "new Chat");
        Channel modem = channels.open("memory link");
        example.channel = channels.open("memory link");
        modem.writeString("OK!");
        example.run();
        assertEquals("ATZ\r", modem.readString(4));
        assertEquals("!", example.channel.readString(1));
    }

    @Test
    void aFileGetsItsLengthAtItsStart() throws Exception {
        run("files", "FileView");
        byte[] file = Files.readAllBytes(folder.resolve("take.raw"));
        assertEquals(file.length, ByteBuffer.wrap(file).getLong());
    }

    @Test
    void aScanListsFiles() throws Exception {
        assertContains(
                run("files", "DirectoryScan").out.toString(UTF_8), "ca.pem " + Files.size(folder.resolve("ca.pem")));
    }

    @Test
    void framesAreBuiltAndTheArpOneIsFoundAgain() throws Exception {
        Fragment builder = fragment("frames", "FrameBuilder");
        builder.channel = channels.open("pcap-file in.pcap mode=write");
        builder.run();
        builder.channel.close();
        assertLinesMatch(
                List.of("\\S+Z 02:00:00:00:00:01"),
                run("frames", "FrameReader").out.toString(UTF_8).lines().toList());
    }

    @Test
    void aPageAndAFormArePublished(@TempDir Path cache) throws Exception {
        Framework framework =
                new FrameworkFactory().newFramework(Map.of(Constants.FRAMEWORK_STORAGE, cache.toString()));
        framework.init();
        try {
            Fragment hello = fragment("http", "registerService");
            Fragment form = fragment("forms", "registerService");
            for (Fragment example : List.of(hello, form)) {
                example.bundleContext = framework.getBundleContext();
                example.run();
            }
            assertEquals(
                    2,
                    framework
                            .getBundleContext()
                            .getServiceReferences(Resource.class, null)
                            .size());
            assertEquals("Hello, Ann", get(hello.variables.get("hello"), "/hello?name=Ann", Headers.NONE));
            assertEquals(Optional.of(80L), form.variables.get("current"));
        } finally {
            framework.stop();
            framework.waitForStop(Await.LIMIT.toMillis());
        }
    }

    @Test
    void aPageIsRewrittenForItsUser() throws Exception {
        Files.writeString(Files.createDirectories(folder.resolve("srv")).resolve("upload.html"), "at $HOST");
        String ann = "Basic " + Base64.getEncoder().encodeToString("ann:secret".getBytes(UTF_8));
        Object page = run("http", "Page.ofFile").variables.get("page");
        assertEquals("at &lt;here&gt;", get(page, "/", Headers.NONE.with("Authorization", ann)));
    }

    @Test
    void theWebClientFetchesOverTls() throws Exception {
        Files.writeString(folder.resolve("report.pdf"), "figures");
        serve("tcp-listen https | tls cert=site.pem", "http-server root=.");
        assertEquals("figures", run("http", "WebClient").out.toString(UTF_8));
    }

    @Test
    void theMailClientsSendAndFetch() throws Exception {
        Files.writeString(folder.resolve("users"), "alice:secret\n");
        serve("tcp-listen submission", "smtp-server maildir=mail users=users cert=site.pem");
        serve("tcp-listen pop3s | tls cert=site.pem", "pop3-server maildir=mail users=users");
        assertContains(Files.readString(run("mail", "SmtpClient.open").file), "Subject: hello");
        assertEquals(List.of(), textsIn("mail/alice/new"));
    }

    @Test
    void aMessageIsWrittenAndItsAttachmentReadBack() throws Exception {
        Files.writeString(folder.resolve("figures.pdf"), "figures");
        run("messages", "MessageWriter.to");
        Files.move(folder.resolve("out.eml"), folder.resolve("in.eml"));
        Fragment reader = fragment("messages", "MessageReader.from");
        reader.folder = Files.createDirectory(folder.resolve("saved"));
        reader.run();
        assertContains(reader.out.toString(UTF_8), "zoe@example.org", "Figures for März");
        assertEquals(List.of("figures"), textsIn("saved"));
    }

    @Test
    void aMessageGoesToItsBlindCopyWithoutNamingIt() throws Exception {
        serve("tcp-listen 25", "smtp-server maildir=sent");
        assertEquals(Map.of(), run("messages", "SmtpSender").variables.get("refused"));
        String message = textsIn("sent/archive/new").get(0);
        assertContains(message, "To: bob@example.org", "ca.pem");
        assertFalse(message.contains("Bcc"));
    }

    @Test
    void aProgramFiltersLines() throws Exception {
        assertEquals(
                "two words\n",
                new String((byte[]) run("programs", "grep").variables.get("matches"), UTF_8));
    }

    @Test
    void aSerialLineGetsItsCommand() throws Exception {
        try (PtyPair cable = PtyPair.in(folder);
                Channel device = channels.open("serial " + cable.far())) {
            assertEquals(false, run("serial", "SerialView").variables.get("carrier"));
            assertEquals("AT+IPR=115200\r", device.readString(14));
        }
    }

    @Test
    void ticksReleaseBytesWhenTheCommentsSay() throws Exception {
        run("ticks", "DelayedInputStream");
        Channel far = (Channel) run("ticks", "TickClock").variables.get("far");
        assertEquals(1, far.tryRead(ByteBuffer.allocate(2)));
    }

    @Test
    void tlsStartsOnAnOpenChannel() throws Exception {
        serve("tcp-listen 25 | chat '\\w60 STARTTLS\\r\\n\\s220 go ahead\\r\\n' | tls cert=site.pem", "echo");
        Fragment example = fragment("tls", "STARTTLS");
        example.channel = channels.open("tcp mail:25");
        example.run();
        Channel secured = example.channel;
        secured.writeString("hello");
        assertEquals("hello", secured.readString(5));
    }

    @Test
    void theTestsThatTheManualShowsPass() throws Exception {
        LauncherDiscoveryRequestBuilder suites = LauncherDiscoveryRequestBuilder.request();
        for (Block block : blocks) {
            Class<?> type = compiled.classOf(block);
            if (type.getSimpleName().endsWith("Test")) {
                suites.selectors(DiscoverySelectors.selectClass(type));
            } else if (Fragment.class.isAssignableFrom(type) && block.text().contains("new Rig(")) {
                fragment(block).run();
            }
        }
        SummaryGeneratingListener listener = new SummaryGeneratingListener();
        LauncherFactory.create().execute(suites.build(), listener);
        assertEquals(
                List.of(),
                listener.getSummary().getFailures().stream()
                        .map(each -> each.getException())
                        .toList());
        assertTrue(listener.getSummary().getTestsSucceededCount() > 0);
    }

    /** Calls the registry with stand-ins in each chain, and with trust in the test's authority. */
    private Object callLocally(Object proxy, Method method, Object[] arguments) throws Throwable {
        if (Set.of("open", "listen").contains(method.getName())) {
            String chain = standIns.in(arguments[0].toString()).replaceFirst("\\| tls$", "| tls ca=ca.pem");
            arguments[0] = arguments[0] instanceof Chain ? Chain.parse(chain) : chain;
        }
        try {
            return method.invoke(registry, arguments);
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    private void serve(String from, String to) throws Exception {
        Relay relay =
                registry.start("peer" + from.hashCode(), Route.parse(Map.of("from", standIns.in(from), "to", to)));
        Await.until(from + " is up", relay::status, status -> status.state() == RouteStatus.State.UP);
    }

    private static Block block(String page, String words) {
        return ManualPage.read("docs/" + page + ".md").block(words);
    }

    private Fragment fragment(String page, String words) throws Exception {
        return fragment(block(page, words));
    }

    private Fragment fragment(Block block) throws Exception {
        Fragment fragment = (Fragment) compiled.classOf(block).getConstructor().newInstance();
        fragment.channels = channels;
        fragment.folder = folder;
        fragment.file = folder.resolve("fetched");
        fragment.report = folder.resolve("ca.pem");
        return fragment;
    }

    private Fragment run(String page, String words) throws Exception {
        Fragment fragment = fragment(page, words);
        fragment.run();
        return fragment;
    }

    /** Runs an example that waits for a connection, and returns its variables. */
    private Map<String, Object> runWithCaller(Fragment example, String port) throws Exception {
        // A route keeps trying until it can connect.
        registry.start("caller", Route.parse(Map.of("from", "echo", "to", standIns.in("tcp here:" + port))));
        example.run();
        return example.variables;
    }

    private static String get(Object resource, String target, Headers headers) throws IOException {
        return ((Resource) resource).serve(Request.of("GET", target, headers)).readText();
    }

    private static List<String> textsIn(String name) throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve(name))) {
            return files.map(file -> assertDoesNotThrow(() -> Files.readString(file)))
                    .toList();
        }
    }
}
