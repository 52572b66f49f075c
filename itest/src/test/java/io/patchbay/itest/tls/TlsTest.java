package io.patchbay.itest.tls;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.StageSpec;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.tls.TlsSession;
import io.patchbay.api.tls.TlsView;
import io.patchbay.itest.core.Drivers;
import io.patchbay.itest.core.RouteFixture;
import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Server;
import io.patchbay.registry.Limits;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import io.patchbay.tls.TlsDriver;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The layer {@code tls}, against itself and against OpenSSL and curl. */
@Tag("peers")
class TlsTest extends RouteFixture {
    /** A loaded machine must not run into the usual limit. */
    private static final String TLS = "tls timeout=60s ";

    private static final String CLIENT = "ca=root.crt name=localhost";

    @TempDir
    static Path folder;

    static Authority root;

    @BeforeAll
    static void makeCertificates() throws Exception {
        root = Authority.create(folder, "root");
        root.issue("server", "localhost");
        root.issue("client", "alice");
        root.issue("numeric", "127.0.0.1");
        root.issue("expired", "localhost", Authority.EC, 0);
        root.issue("rsa", "*.rsa.test", "rsa:2048", 2);
        root.issue("edwards", "localhost", "ed25519", 2);
        root.delegate("middle").issue("deep", "localhost");
        root.join("chain.pem", "deep.key", "deep.crt", "middle.crt");
        Authority.create(folder, "other").issue("stranger", "localhost");
        root.openssl("pkey -in rsa.key -traditional -out rsa.old");
        root.openssl("pkey -in server.key -traditional -out server.old");
        root.openssl("pkey -in server.key -traditional -aes128 -passout pass:sesame -out server.dek");
        root.openssl("pkcs8 -topk8 -in server.key -passout pass:sesame -out server.locked");
        root.openssl("pkcs12 -export -in chain.pem -passout pass:sesame -out chain.p12");
        Files.writeString(
                folder.resolve("half.pem"),
                Files.readString(folder.resolve("server.pem")).substring(0, 300));
    }

    @BeforeEach
    void addTls() throws IOException {
        registry.add(new TlsDriver());
        registry.changeDirectory(folder);
    }

    private Relay echoServer(String options) throws IOException {
        return start("tcp-listen 0 | " + TLS + options, "echo");
    }

    private Channel open(int port, String options) throws IOException {
        return registry.open("tcp localhost:" + port + " | " + TLS + options);
    }

    private Ends secured(String client, String server) throws IOException {
        Ends ends = pair("");
        ends.near().addLayers(TLS + client);
        ends.far().addLayers(TLS + server);
        return ends;
    }

    private static String shownTo(Channel channel) throws IOException {
        return TlsView.awaitHandshake(channel)
                .peerCertificates()
                .get(0)
                .getSubjectX500Principal()
                .getName();
    }

    private static void assertEchoes(Channel channel) throws IOException {
        channel.writeString("ping");
        assertEquals("ping", channel.readString(4));
    }

    private static void assertCarries(Channel sender, Channel receiver, int size) throws Exception {
        byte[] data = randomBytes(size);
        Future<Boolean> sent = inBackground(() -> {
            sender.write(data);
            sender.shutdown(Direction.WRITE);
            return true;
        });
        assertArrayEquals(data, receiver.inputStream().readAllBytes());
        assertTrue(sent.get());
    }

    private Child opensslServer(int port, String arguments) throws Exception {
        Child server = closing(root.start("openssl", "s_server -accept 127.0.0.1:" + port + " " + arguments));
        Await.until("it listens", () -> server.out().contains("ACCEPT"));
        return server;
    }

    private static void type(Child child, String line) throws IOException {
        child.process().getOutputStream().write((line + "\n").getBytes(UTF_8));
        child.process().getOutputStream().flush();
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.2", "1.3"})
    void talksToOpensslsServerWithAClientCertificateAndThroughNewKeys(String version) throws Exception {
        int port = Loopback.freePort();
        Child server = opensslServer(port, "-cert server.pem -Verify 1 -CAfile root.crt -alpn h2");
        Channel channel = open(port, "ca=root.crt cert=client.pem alpn=x,h2 version=" + version);
        TlsSession session = TlsView.awaitHandshake(channel);
        assertEquals("TLSv" + version, session.protocol());
        assertEquals(Optional.of("h2"), session.applicationProtocol());
        channel.writeString("first\n");
        Await.until("it has arrived", () -> server.out().contains("first"));
        assertContains("client", server.out());

        Future<String> answer = inBackground(() -> channel.readString(7));
        type(server, version.equals("1.3") ? "K" : "r");
        Await.until("it changes keys", () -> server.out().contains("SSL_do_handshake -> 1"));
        type(server, "answer");
        assertEquals("answer\n", answer.get());
        channel.writeString("second\n");
        Await.until("it has arrived", () -> server.out().contains("second"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"2", "3"})
    void servesOpensslsClientTheCertificateThatItNames(String minor) throws Exception {
        int port = portOf(echoServer("cert=server.pem,rsa.pem ca=root.crt"));
        Child client = closing(root.start(
                "openssl",
                "s_client -brief -connect 127.0.0.1:" + port + " -tls1_" + minor + " -cert client.pem -CAfile root.crt"
                        + " -servername a.rsa.test -verify_hostname a.rsa.test -verify_return_error"));
        type(client, "hello");
        Await.until("it is echoed", () -> client.out().equals("hello\n"));
        client.process().getOutputStream().close();
        client.awaitExit().succeeded();
    }

    @Test
    void curlFetchesALargeFileThroughIt() throws Exception {
        byte[] body = randomBytes(8 << 20);
        Server origin = closing(new Server(Loopback.freePort(), socket -> {
            StringBuilder request = new StringBuilder();
            while (request.indexOf("\r\n\r\n") < 0) {
                request.append((char) socket.getInputStream().readNBytes(1)[0]);
            }
            socket.getOutputStream().write("HTTP/1.0 200 OK\r\n\r\n".getBytes(UTF_8));
            socket.getOutputStream().write(body);
        }));
        int port = portOf(start("tcp-listen 0 | " + TLS + "cert=numeric.pem alpn=http/1.1", origin.endpoint()));
        closing(root.start("curl", "-q -sS --noproxy * --cacert root.crt -o fetched https://127.0.0.1:" + port))
                .awaitExit()
                .succeeded();
        assertArrayEquals(body, Files.readAllBytes(folder.resolve("fetched")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            client.pem;   ca=root.crt;    wrong host name: the certificate is for alice, not localhost
            numeric.pem;  ca=root.crt;    wrong host name: the certificate is for 127.0.0.1, not localhost
            expired.pem;  ca=root.crt;    the certificate of localhost expired on 2
            expired.pem;  ca=expired.crt; the certificate of localhost expired on 2
            stranger.pem; ca=root.crt;    is not trusted: its issuer CN=other is unknown
            server.pem;   role=client;    is not trusted: its issuer CN=root is unknown
            """)
    void aServerThatCannotProveWhoItIsIsRefusedWithTheCause(String shown, String options, String cause)
            throws Exception {
        int port = Loopback.freePort();
        Child server = opensslServer(port, "-cert " + shown);
        assertContains(
                cause,
                failure(ErrorCode.ACCESS_DENIED, () -> open(port, options)).getMessage());
        Await.until("the server is told why", () -> server.err().contains("alert"));
        assertEquals("CN=" + shown.replace(".pem", ""), shownTo(open(port, "verify=off")));
    }

    @ParameterizedTest
    @CsvSource({
        "role=client, the peer showed no certificate",
        "cert=stranger.pem, is not trusted",
        "cert=expired.pem, expired on"
    })
    void aClientThatCannotProveWhoItIsIsRefusedAndStatusSaysWhy(String options, String cause) throws Exception {
        Relay relay = echoServer("cert=server.pem ca=root.crt version=1.3");
        Channel refused = open(portOf(relay), "ca=root.crt " + options);
        failure(ErrorCode.ACCESS_DENIED, () -> refused.readExactly(1));
        assertContains(cause, relay.status().reason());
        assertEchoes(open(portOf(relay), "ca=root.crt cert=client.pem"));
        await(relay::status, status -> !status.reason().contains("failed"));
    }

    @Test
    void aChainThatConnectsWithOnlyACertificateIsAClientAndVerifies() throws Exception {
        int port = portOf(echoServer("cert=server.pem"));
        assertContains(
                "is not trusted",
                failure(ErrorCode.ACCESS_DENIED, () -> open(port, "cert=client.pem"))
                        .getMessage());
    }

    @Test
    void aRefusedClientThatNeverReadsDoesNotCloseCleanly() throws Exception {
        Ends ends = secured(CLIENT + " version=1.3", "role=server cert=server.pem ca=root.crt");
        failure(ErrorCode.ACCESS_DENIED, () -> TlsView.awaitHandshake(ends.far()));
        failure(ErrorCode.ACCESS_DENIED, () -> ends.near().close());
    }

    @Test
    void theViewTellsBothSidesWhatWasAgreed() throws Exception {
        Ends ends = secured(CLIENT + " cert=client.pem alpn=a,b", "role=server cert=chain.pem ca=root.crt alpn=b,a");
        TlsSession client = TlsView.awaitHandshake(ends.near());
        TlsSession server = TlsView.awaitHandshake(ends.far());
        for (TlsSession each : List.of(client, server)) {
            assertEquals("TLSv1.3", each.protocol());
            assertEquals(Optional.of("localhost"), each.serverName());
            assertEquals(Optional.of("b"), each.applicationProtocol());
        }
        assertEquals(client.cipher(), server.cipher());
        assertEquals(2, client.peerCertificates().size());
        assertEquals("CN=client", shownTo(ends.far()));

        Ends anonymous = secured(CLIENT, "role=server cert=server.pem ca=root.crt verify=optional");
        assertEquals(List.of(), TlsView.awaitHandshake(anonymous.far()).peerCertificates());
        failure(ErrorCode.BAD_PARAMETER, () -> TlsView.awaitHandshake(pair("").near()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            cert=server.crt key=server.key;                    localhost;  server
            cert=server.crt key=server.old;                    localhost;  server
            cert=server.crt key=server.locked password=sesame; localhost;  server
            cert=rsa.crt key=rsa.old;                          a.rsa.test; rsa
            cert=edwards.pem;                                  localhost;  edwards
            cert=chain.pem;                                    localhost;  deep
            cert=chain.p12 password=sesame;                    localhost;  deep
            cert=rsa.pem,server.pem;                           LocalHost.; server
            cert=numeric.pem,server.pem;                       127.0.0.1;  numeric
            """)
    void keysAreReadInEveryUsualFormAndChosenByName(String options, String name, String shown) throws Exception {
        assertEquals(
                "CN=" + shown,
                shownTo(secured("ca=other.crt,root.crt name=" + name, options).near()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            cert=absent.pem;                                NOT_FOUND;     absent.pem: no such file
            cert=.;                                         BAD_PARAMETER; must be a regular file
            cert=half.pem;                                  BAD_PARAMETER; half.pem: it is cut short
            cert=server.ext;                                BAD_PARAMETER; neither PEM nor a whole PKCS#12
            cert=server.crt;                                BAD_PARAMETER; holds no private key
            cert=server.key;                                BAD_PARAMETER; holds no certificate
            cert=server.crt key=client.key;                 BAD_PARAMETER; does not belong to the first certificate
            cert=server.crt key=rsa.old;                    BAD_PARAMETER; does not belong to the first certificate
            cert=server.crt key=server.dek password=sesame; BAD_PARAMETER; openssl pkcs8 -topk8
            cert=server.crt key=server.locked;              ACCESS_DENIED; give password=
            cert=server.crt key=server.locked password=xyz; ACCESS_DENIED; wrong password
            cert=chain.p12 password=xyz;                    ACCESS_DENIED; wrong password
            ca=root.crt;                                    BAD_PARAMETER; no host name to verify
            key=server.key;                                 BAD_PARAMETER; key= needs cert=
            role=server;                                    BAD_PARAMETER; a server needs cert=
            role=server cert=server.pem verify=on;          BAD_PARAMETER; needs ca=
            ca=root.crt verify=off;                         BAD_PARAMETER; no effect
            """)
    void aMistakeIsNamed(String options, ErrorCode code, String words) {
        String message = failure(code, () -> registry.open("memory peer | " + TLS + options))
                .getMessage();
        assertContains(words, message);
        assertFalse(message.matches(".*(xyz|sesame).*"), message);
    }

    @Test
    void aListenersMissingCertificateIsRefusedByCheckAndShownUntilItIsThere() throws Exception {
        assertContains(
                "a server needs cert=",
                failure(ErrorCode.UNAVAILABLE, () -> registry.check(route("tcp-listen 0 | tls", "echo")))
                        .getMessage());
        Relay relay = echoServer("cert=late.pem");
        await(relay::status, status -> status.reason().contains("late.pem: no such file"));
        root.join("late.pem", "server.pem");
        assertEchoes(open(portOf(relay), "ca=root.crt"));
        assertFalse(relay.status().reason().contains("no such file"));
    }

    @Test
    void aRenewalAppliesToNewConnectionsOnceItIsWhole() throws Exception {
        root.join("live.crt", "server.crt");
        root.join("live.key", "server.key");
        Relay relay = echoServer("cert=live.crt key=live.key");
        int port = portOf(relay);
        Channel old = open(port, "ca=root.crt");
        assertEchoes(old);

        root.join("live.crt", "half.pem");
        assertEquals("CN=server", shownTo(open(port, "ca=root.crt")));
        await(relay::status, status -> status.reason().matches(".*last good.*cut short.*"));
        root.join("live.crt", "edwards.crt");
        registry.add(new TlsDriver());
        assertEquals("CN=server", shownTo(open(port, "ca=root.crt")));
        await(relay::status, status -> status.reason().matches(".*last good.*does not belong.*"));
        root.join("live.key", "edwards.key");
        assertEquals("CN=edwards", shownTo(open(port, "ca=root.crt")));
        await(relay::status, status -> !status.reason().contains("last good"));
        assertEchoes(old);
    }

    @Test
    void aCutOffStreamGivesItsDataAndThenAnError() throws Exception {
        int port = Loopback.freePort();
        Child server = opensslServer(port, "-cert server.pem");
        Channel channel = open(port, "ca=root.crt");
        channel.writeString("ready\n");
        Await.until("it has arrived", () -> server.out().contains("ready"));
        type(server, "partial");
        assertEquals("par", channel.readString(3));
        server.process().destroyForcibly().waitFor();
        assertEquals("tial\n", channel.readString(5));
        assertContains(
                "cut off",
                failure(ErrorCode.PROTOCOL_FAILURE, () -> rest(channel)).getMessage());
    }

    @Test
    void aPeerThatIsNoTlsServerIsNamedAsSuch() throws Exception {
        Ends talker = pair("");
        talker.near().addLayers(TLS + CLIENT);
        talker.far().writeString("220 mail.test ready\r\n");
        assertContains(
                "not TLS",
                failure(ErrorCode.PROTOCOL_FAILURE, () -> TlsView.awaitHandshake(talker.near()))
                        .getMessage());

        Ends leaver = pair("");
        leaver.near().addLayers(TLS + CLIENT);
        leaver.far().shutdown(Direction.WRITE);
        assertContains(
                "during the handshake",
                failure(ErrorCode.PROTOCOL_FAILURE, () -> TlsView.awaitHandshake(leaver.near()))
                        .getMessage());

        int unused = Loopback.freePort();
        assertContains(
                "connection refused",
                failure(ErrorCode.UNAVAILABLE, () -> open(unused, "")).getMessage());
    }

    @Test
    void aSilentPeerHasTenSeconds() throws Exception {
        try (Rig rig = new Rig(new TlsDriver())) {
            Channel channel = rig.stream("tls verify=off").near();
            rig.clock().advance(Duration.ofMillis(9999));
            assertEquals(Channel.NOT_NOW, channel.tryRead(ByteBuffer.allocate(1)));
            rig.clock().advance(Duration.ofMillis(1));
            assertContains(
                    "more than 10s",
                    failure(ErrorCode.TIMEOUT, () -> TlsView.awaitHandshake(channel))
                            .getMessage());
        }
    }

    @Test
    void aSessionLivesThroughASwapAfterEveryPieceOfItsHandshake() throws Exception {
        Ends client = pair("");
        Ends server = pair("");
        client.near().addLayers(TLS + CLIENT);
        server.near().addLayers(TLS + "cert=server.pem");
        TlsView view = server.near().view(TlsView.class).orElseThrow();
        TlsDriver[] running = {new TlsDriver()};
        await(
                () -> {
                    for (Ends way :
                            List.of(new Ends(client.far(), server.far()), new Ends(server.far(), client.far()))) {
                        ByteBuffer piece = ByteBuffer.allocate(50);
                        if (way.near().tryRead(piece) > 0) {
                            way.far().write(piece.flip());
                            registry.remove(running[0]);
                            running[0] = new TlsDriver();
                            registry.add(running[0]);
                        }
                    }
                    return view.session();
                },
                Optional::isPresent);
        assertEquals("CN=server", shownTo(client.near()));
    }

    @Test
    void bulkDataCrossesTlsInTlsAndAHalfCloseWhenMemoryIsShort() throws Exception {
        Limits usual = registry.limits();
        registry.setLimits(usual.withHeldLimit(4096));
        Ends ends = secured(CLIENT + " | " + TLS + CLIENT, "cert=server.pem | " + TLS + "cert=edwards.pem");
        assertCarries(ends.near(), ends.far(), 4 << 20);
        assertCarries(ends.far(), ends.near(), 1 << 20);
    }

    @Test
    void aProgramStartsTlsAtAnExactByte() throws Exception {
        Ends ends = pair("");
        ends.near().writeString("STARTTLS\n");
        ends.near().addLayers(TLS + CLIENT);
        ends.near().writeString("secret");
        assertEquals("STARTTLS\n", ends.far().readString(9));
        ends.far().addLayers(TLS + "cert=server.pem");
        assertEquals("secret", ends.far().readString(6));
    }

    @Test
    void aServerInARouteStartsTlsOnItsClientAndPipelinedPlainTextIsDropped() throws Exception {
        registry.add(
                Drivers.of(Declaration.endpoint("starter", "Starts TLS."), (context, options) -> new Starter(context)));
        Channel client = registry.open("tcp localhost:" + portOf(start("tcp-listen 0", "starter")));
        client.writeString("!injected");
        assertEquals("+", client.readString(1));
        client.addLayers(TLS + "ca=root.crt");
        assertEchoes(client);
    }

    @Test
    void aWriteAfterThePeersEndInTls12IsAnErrorAndNoSilentLoss() throws Exception {
        Ends ends = secured(CLIENT + " version=1.2", "cert=server.pem");
        assertCarries(ends.near(), ends.far(), 100);
        assertContains(
                "no half-close",
                failure(ErrorCode.NOT_OPEN, () -> ends.far().writeString("late"))
                        .getMessage());
    }

    /** Answers a first byte with a plus, starts TLS behind that, and then echoes. */
    private static final class Starter implements Stage {
        private final StageContext context;
        private final ByteBuffer answer = ByteBuffer.allocate(100);
        private boolean asked;
        private boolean started;

        Starter(StageContext context) {
            this.context = context;
        }

        @Override
        public void advance() throws IOException {
            if (asked && !started && answer.position() == 0) {
                started = true;
                context.opposite()
                        .orElseThrow()
                        .addLayer(StageSpec.of("tls").with("cert", "server.pem").with("timeout", "60s"));
            }
        }

        @Override
        public int read(ByteBuffer into) {
            int count = answer.position();
            into.put(answer.flip());
            answer.clear();
            return count == 0 ? Channel.NOT_NOW : count;
        }

        @Override
        public int write(ByteBuffer from) {
            int start = from.position();
            if (started) {
                answer.put(from);
            } else if (!asked) {
                asked = from.get() == '!';
                answer.put((byte) '+');
            }
            return from.position() == start ? Channel.NOT_NOW : from.position() - start;
        }

        @Override
        public boolean finish() {
            return true;
        }
    }
}
