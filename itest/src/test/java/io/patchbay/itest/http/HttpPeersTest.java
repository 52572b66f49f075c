package io.patchbay.itest.http;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.sun.net.httpserver.HttpServer;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.http.Body;
import io.patchbay.api.http.Fields;
import io.patchbay.api.http.Headers;
import io.patchbay.api.http.Response;
import io.patchbay.api.http.WebClient;
import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Peers;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Other people's clients with our server, and our client with theirs. */
@Tag("peers")
class HttpPeersTest extends HttpFixture {
    @ParameterizedTest
    @ValueSource(strings = {"", " | slice 1B", " | tls cert=server.crt key=server.key"})
    void curlAndTheJdksClientGetAndPost(String layers) throws Exception {
        Authority.create(folder, "ca").issue("server", "localhost");
        Path upload = file("up.txt", "line\r\n--\r\n".repeat(2000));
        publishPost("/form", request -> {
            ByteArrayOutputStream content = new ByteArrayOutputStream();
            Fields form = request.form((field, name, type) -> content);
            return Response.text(form.all("note") + " " + form.all("file") + " "
                    + content.toString(UTF_8).equals(Files.readString(upload)) + " "
                    + request.peer().secure() + " " + request.peer().remote().isPresent());
        });
        boolean secure = layers.contains("tls");
        String base = (secure ? "https" : "http") + "://localhost:" + serve(layers, "");
        String ca = folder.resolve("ca.crt").toString();
        Path note = file("note", "grüße");

        assertEquals(
                Files.readString(upload).repeat(2),
                Peers.run("curl", "-fsS", "--noproxy", "*", "--cacert", ca, base + "/up.txt", base + "/up.txt"));
        assertEquals(
                "[grüße] [up.txt] true " + secure + " true",
                Peers.run(
                        "curl",
                        "-fsS",
                        "--noproxy",
                        "*",
                        "--cacert",
                        ca,
                        "-H",
                        "Expect: 100-continue",
                        "-F",
                        "note=<" + note,
                        "-F",
                        "file=@" + upload,
                        base + "/form"));

        HttpClient client =
                HttpClient.newBuilder().sslContext(trusting(Path.of(ca))).build();
        HttpRequest get = HttpRequest.newBuilder(URI.create(base + "/up.txt")).build();
        assertEquals(
                Files.readString(upload),
                client.send(get, HttpResponse.BodyHandlers.ofString()).body());
        HttpRequest post = HttpRequest.newBuilder(URI.create(base + "/form"))
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofInputStream(
                        () -> new ByteArrayInputStream("note=a+b&note=c".getBytes(UTF_8))))
                .build();
        assertContains(client.send(post, HttpResponse.BodyHandlers.ofString()).body(), "[a b, c] []");
    }

    @Test
    void ourClientWorksWithTheJdksServerAByteAtATime() throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                byte[] body = exchange.getRequestBody().readAllBytes();
                boolean head = exchange.getRequestMethod().equals("HEAD");
                exchange.sendResponseHeaders(201, head ? -1 : 0);
                if (!head) {
                    exchange.getResponseBody().write(body);
                }
            }
        });
        server.start();
        try (WebClient client = new WebClient(
                registry.open("tcp localhost:" + server.getAddress().getPort() + " | slice 1B"), "localhost")) {
            assertEquals(201, client.post("/skipped", Map.of("a", "b")).status());
            assertEquals(
                    "",
                    client.send("HEAD", "/", Headers.NONE, Body.of(new byte[0])).readText());
            Body chunks = Body.of(new ByteArrayInputStream("grüße".getBytes(UTF_8)), Body.UNKNOWN);
            assertEquals(
                    "grüße",
                    client.send("PUT", "/", Headers.of("Expect", "100-continue"), chunks)
                            .readText());
            assertEquals(
                    ErrorCode.BAD_PARAMETER,
                    assertThrows(ChannelException.class, () -> client.get("/ HTTP/1.1\r\n"))
                            .code());
        } finally {
            server.stop(0);
        }
    }

    private static SSLContext trusting(Path certificate) throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        store.setCertificateEntry(
                "ca",
                CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(Files.readAllBytes(certificate))));
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }
}
