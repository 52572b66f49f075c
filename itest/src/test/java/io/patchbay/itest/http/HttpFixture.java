package io.patchbay.itest.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Chain;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.http.Body;
import io.patchbay.api.http.Headers;
import io.patchbay.api.http.Page;
import io.patchbay.api.http.Resource;
import io.patchbay.api.http.Response;
import io.patchbay.api.http.WebClient;
import io.patchbay.faults.SliceDriver;
import io.patchbay.http.HttpDriver;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.registry.Registry;
import io.patchbay.tcp.TcpDriver;
import io.patchbay.tcp.TcpListenDriver;
import io.patchbay.tls.TlsDriver;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A registry on the plain class path with the HTTP server, and a folder to serve. */
abstract class HttpFixture {
    @TempDir
    Path folder;

    final HttpDriver driver = new HttpDriver();
    Registry registry;
    Path root;

    /** The route that was started last. */
    Relay relay;

    @BeforeEach
    void startRegistry() throws IOException {
        registry = Registry.start(2, Map.of());
        Stream.of(driver, new TcpDriver(), new TcpListenDriver(), new TlsDriver(), new SliceDriver())
                .forEach(registry::add);
        registry.changeDirectory(folder);
        root = Files.createDirectory(folder.resolve("www"));
    }

    @AfterEach
    void stopRegistry() {
        registry.close();
    }

    <R extends Resource> R publish(String url, R resource) {
        driver.addResource(resource, Map.of(Resource.URL, url));
        return resource;
    }

    Page publishPost(String url, Resource handler) {
        return publish(url, Page.ofText("text/plain", "a form").setHandler("POST", handler));
    }

    Path file(String name, String content) throws IOException {
        Files.createDirectories(root.resolve(name).getParent());
        return Files.writeString(root.resolve(name), content);
    }

    /** Starts a route to a server, and returns its port. */
    int serve(String layers, String options) throws IOException {
        int port = Loopback.freePort();
        relay = registry.start(
                "web",
                new Route(Chain.parse("tcp-listen " + port + layers), Chain.parse("http-server root=www " + options)));
        assertEquals(RouteStatus.State.UP, relay.awaitSettled(Await.LIMIT).state());
        return port;
    }

    WebClient client(String options) throws IOException {
        return new WebClient(registry.open("http-server root=www " + options), "test");
    }

    Response get(String target, String... namesAndValues) throws IOException {
        Headers headers = Headers.NONE;
        for (int i = 0; i < namesAndValues.length; i += 2) {
            headers = headers.plus(namesAndValues[i], namesAndValues[i + 1]);
        }
        return client("listing=on failure-delay=0s").send("GET", target, headers, Body.of(new byte[0]));
    }

    static String basic(String userAndPassword) {
        return "Basic " + Base64.getEncoder().encodeToString(userAndPassword.getBytes(UTF_8));
    }

    /** Says everything at once, ends, and returns all that the server answered. */
    String converse(String options, String said) throws IOException {
        try (Socket socket = Loopback.connect(serve("", options))) {
            say(socket, said);
            socket.shutdownOutput();
            return rest(socket);
        }
    }

    static void say(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(ISO_8859_1));
    }

    static String rest(Socket socket) throws IOException {
        return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }

    /** Reads up to and including the text. */
    static String readThrough(Socket socket, String end) throws IOException {
        StringBuilder read = new StringBuilder();
        while (read.lastIndexOf(end) < 0) {
            int next = socket.getInputStream().read();
            assertTrue(next >= 0, read::toString);
            read.append((char) next);
        }
        return read.toString();
    }

    static List<Integer> statuses(String answers) {
        return Pattern.compile("HTTP/1.1 ([0-9]{3}) [A-Z][^\r<]*\r\n")
                .matcher(answers)
                .results()
                .map(found -> Integer.valueOf(found.group(1)))
                .toList();
    }
}
