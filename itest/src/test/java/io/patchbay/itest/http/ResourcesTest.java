package io.patchbay.itest.http;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertAll;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.http.Authority;
import io.patchbay.api.http.Body;
import io.patchbay.api.http.Headers;
import io.patchbay.api.http.Html;
import io.patchbay.api.http.HttpException;
import io.patchbay.api.http.Page;
import io.patchbay.api.http.Request;
import io.patchbay.api.http.Resource;
import io.patchbay.api.http.Response;
import io.patchbay.api.http.SiteHooks;
import io.patchbay.api.http.WebClient;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Loopback;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The URL space, and the supplied resources. */
@Tag("peers")
class ResourcesTest extends HttpFixture {
    /** Whether the JIT does pin the bundle there is chance, so this checks the cause. The soak looks for the effect. */
    @Test
    void aResourceRunsInNoCodeThatOtherPoolsWaitIn() throws IOException {
        publish(
                "/stack",
                request -> Response.text(Arrays.toString(Thread.currentThread().getStackTrace())));
        String stack = get("/stack").readText();
        assertTrue(stack.contains("LaneThreads") && !stack.contains("ThreadPoolExecutor"), stack);
    }

    @Test
    void theLongestUrlWinsThenTheRankingAndOnlyInItsSite() throws IOException {
        publish("/", request -> Response.text("root " + request.rest()));
        publish("/a/b", request -> Response.text("deep " + request.rest()));
        publish("/docs/index.html", request -> Response.text("index"));
        Resource better = request -> Response.text("better");
        driver.addResource(better, Map.of(Resource.URL, "/a/b/", "service.ranking", 1));
        driver.addResource(request -> Response.text("private"), Map.of(Resource.URL, "/a", Resource.SITE, "admin"));
        assertEquals("root [a, bc]", get("/a/bc").readText());
        assertEquals("better", get("/a/b/c").readText());
        assertEquals("index", get("/docs/").readText());
        assertEquals("private", client("site=admin").get("/a/b").readText());
        assertEquals(404, client("site=admin").get("/").status());
        driver.removeResource(better);
        assertEquals("deep [c d]", get("/x/../a//b/./c%20d").readText());
    }

    @Test
    void aBranchWithAnIndexIsRedirectedToItsSlash() throws IOException {
        publish("/a/my docs/index.html", request -> Response.text("index"));
        Response moved = get("/a/my%20docs?q=1");
        assertEquals(301, moved.status());
        assertEquals(List.of("./my%20docs/?q=1"), moved.headers().all("Location"));
        assertEquals(404, get("/a").status());
    }

    @Test
    void aPageOfAnotherOriginCannotPostWithTheBrowsersPassword() throws IOException {
        Page page = Page.ofText("text/plain", "x")
                .setAuthority(Authority.of("Realm", "ann", "a"))
                .setHandler("POST", request -> Response.empty(204));
        Headers own = Headers.of("Authorization", basic("ann:a"));
        Headers foreign = own.plus("Sec-Fetch-Site", "cross-site");
        assertEquals(204, page.serve(Request.of("POST", "/", own)).status());
        assertEquals(200, page.serve(Request.of("GET", "/", foreign)).status());
        assertEquals(
                403,
                assertThrows(HttpException.class, () -> page.serve(Request.of("POST", "/", foreign)))
                        .status());
    }

    @Test
    void aTextHasNothingBeneathIt() throws IOException {
        publish("/t", Page.ofText("text/plain", "x"));
        assertEquals(200, get("/t").status());
        assertEquals(404, get("/t/beneath").status());
    }

    @Test
    void aWrongPasswordIsAnsweredLate() throws IOException {
        publish("/p", Page.ofText("text/plain", "x").setAuthority(Authority.of("Realm", "ann", "a")));
        long start = System.nanoTime();
        assertEquals(401, logIn(client("failure-delay=200ms"), "ann:b"));
        assertTrue(System.nanoTime() - start >= Duration.ofMillis(200).toNanos());
    }

    @Test
    void moreConnectionsGiveNoMoreGuesses() throws Exception {
        publish("/p", Page.ofText("text/plain", "x").setAuthority(Authority.of("Realm", "ann", "a")));
        int port = serve("", "failure-delay=1h");
        for (int guess = 1; guess <= 16; guess++) {
            long answered = guess;
            try (Socket socket = Loopback.connect(port)) {
                say(socket, "GET /p HTTP/1.0\nAuthorization: " + basic("ann:" + guess) + "\n\n");
                Await.until(
                        "the guess is checked",
                        () -> relay.status().stages().stream()
                                .anyMatch(stage -> stage.counters().getOrDefault("refused", 0L) == answered));
                assertEquals(0, socket.getInputStream().available());
            }
        }
        WebClient client = new WebClient(registry.open("tcp 127.0.0.1:" + port), "test");
        assertEquals(429, logIn(client, "ann:a"));
        assertEquals(401, client.get("/p").status(), "a request with no password does not wait");
    }

    @Test
    void aPageCountsHitsAndAsksForAPassword() throws IOException {
        Page page = publish(
                "/p",
                Page.ofText("text/html", "grüße")
                        .setAuthority(Authority.of("A \"realm\"", Map.of("ann", "a:ü", "bo", "b"))));
        assertContains(get("/p").headers().first("WWW-Authenticate").orElseThrow(), "Basic realm=\"A \\\"realm\\\"\"");
        for (String wrong : List.of(basic("ann:a"), basic("nobody:?"), basic("ann"), "Basic !", "Bearer x")) {
            assertEquals(401, get("/p", "Authorization", wrong).status());
        }
        assertEquals("grüße", get("/p", "Authorization", basic("ann:a:ü")).readText());
        assertEquals(7, page.hits());
        page.clearAuthority().clearHits();
        assertEquals(
                Optional.of("text/html; charset=utf-8"), get("/p").headers().first("Content-Type"));
        assertEquals(1, page.hits());
    }

    @Test
    void aPageIsRewrittenAndNotSentToThoseWhoHaveIt() throws IOException {
        Instant changed = Instant.parse("2020-02-03T04:05:06.7Z");
        publish(
                "/p",
                Page.ofFile(file("p.html", "Hi NAME"))
                        .setModified(() -> changed)
                        .setExpiry(Duration.ofHours(1))
                        .setRewrite((request, text) -> text.replace(
                                "NAME",
                                Html.escape(request.target().query().first("n").orElse("")))));
        Response first = get("/p?n=%3Cb%3E+x", "Range", "bytes=0-1");
        assertEquals("Hi &lt;b&gt; x", first.readText());
        assertEquals(List.of("max-age=3600"), first.headers().all("Cache-Control"));
        assertEquals(List.of("Mon, 03 Feb 2020 04:05:06 GMT"), first.headers().all("Last-Modified"));
        assertEquals(List.of(), first.headers().all("ETag"));
        assertEquals(
                304, get("/p", "If-Modified-Since", Headers.format(changed)).status());
        assertEquals(
                200,
                get("/p", "If-Modified-Since", Headers.format(changed.minusSeconds(1)))
                        .status());
        assertEquals(400, get("/p?n=%f").status());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            bytes=2-4     | 206 | 234
            bytes=7-      | 206 | 789
            bytes=-2      | 206 | 89
            bytes=8-99    | 206 | 89
            bytes=-99     | 206 | 0123456789
            bytes=4-2     | 200 | 0123456789
            bytes=0-1,3-4 | 200 | 0123456789
            bytes=10-     | 416 |
            """)
    void aFileIsServedInRanges(String range, int status, String content) throws IOException {
        file("digits.txt", "0123456789");
        Response response = get("/digits.txt", "Range", range);
        assertEquals(status, response.status());
        assertEquals(
                content == null ? "bytes */10" : content,
                content == null ? response.headers().first("Content-Range").orElseThrow() : response.readText());
    }

    @Test
    void clientsThatAskForOneFileAtOnceEachGetTheirOwnAnswerAndNeverAStaleOne() throws Exception {
        file("guarded/_access", "Realm\nann:a\n");
        file("guarded/x", "secret");
        file("large", "x".repeat(600_000));
        Path counter = file("counter", "0");
        AtomicInteger written = new AtomicInteger();
        Callable<Boolean> asking = () -> {
            try (WebClient client = client("")) {
                for (int i = 0; i < 30; i++) {
                    int before;
                    synchronized (written) {
                        before = written.incrementAndGet();
                        Files.move(file("next", Integer.toString(before)), counter, StandardCopyOption.ATOMIC_MOVE);
                    }
                    assertTrue(Integer.parseInt(client.get("/counter").readText()) >= before);
                    assertEquals(401, client.get("/guarded/x").status());
                    assertEquals(
                            "secret",
                            client.send(
                                            "GET",
                                            "/guarded/x",
                                            Headers.of("Authorization", basic("ann:a")),
                                            Body.of(new byte[0]))
                                    .readText());
                    assertEquals(600_000, client.get("/large").readText().length());
                }
            }
            return true;
        };
        ExecutorService clients = Executors.newCachedThreadPool();
        for (Future<Boolean> client : clients.invokeAll(Collections.nCopies(12, asking))) {
            assertTrue(client.get());
        }
        clients.shutdown();
    }

    @Test
    void conditionalRequestsFollowTheTag() throws IOException {
        file("a.css", "old");
        Headers headers = get("/a.css").headers();
        String tag = headers.first("ETag").orElseThrow();
        assertEquals(List.of("text/css; charset=utf-8"), headers.all("Content-Type"));
        assertEquals(304, get("/a.css", "If-None-Match", "\"other\", W/" + tag).status());
        assertEquals(
                206,
                get("/a.css", "If-Range", tag, "If-Match", tag, "Range", "bytes=1-")
                        .status());
        file("a.css", "newer");
        assertEquals("newer", get("/a.css", "If-None-Match", tag).readText());
        assertEquals(
                "newer", get("/a.css", "If-Range", tag, "Range", "bytes=1-").readText());
        assertEquals(412, get("/a.css", "If-Match", tag).status());
        file("empty", "");
        assertEquals("", get("/empty").readText());
    }

    @Test
    void aFolderServesItsIndexOrAListingIfThatIsOn() throws IOException {
        file("a b/index.html", "index");
        file("plain/x", "x");
        assertEquals(List.of("./a%20b/?q=1"), get("/a%20b?q=1").headers().all("Location"));
        assertEquals("index", client("").get("/a%20b/").readText());
        assertEquals(404, client("").get("/plain/").status());
        assertContains(get("/plain/").readText(), "href=\"x\"");
        assertEquals(404, get("/plain/x/").status());
    }

    @Test
    void nothingOutsideTheRootOrHiddenInItIsServedByAnySpellingOrLink() throws IOException {
        Path secret = Files.writeString(
                Files.createDirectory(folder.resolve("www-private")).resolve("secret"), "TOP SECRET");
        Files.createSymbolicLink(root.resolve("out"), secret);
        Files.createSymbolicLink(root.resolve("up"), folder);
        Files.createSymbolicLink(root.resolve("index.html"), secret);
        Files.createSymbolicLink(root.resolve("git"), file(".git/config", "TOP SECRET"));
        Files.createSymbolicLink(root.resolve("loop"), root.resolve("loop"));
        Files.createSymbolicLink(root.resolve("inside"), file("real", "fine"));
        for (String target : List.of(
                "/out",
                "/up/www-private/secret",
                "/git",
                "/.git/config",
                "/loop",
                "/..\\www-private\\secret",
                "/" + secret,
                "/" + "x".repeat(300))) {
            assertEquals(404, get(target).status(), target);
        }
        for (String target :
                List.of("/../www-private/secret", "/%2e%2e/www-private/secret", "/..%2fwww-private%2fsecret")) {
            assertEquals(400, get(target).status(), target);
        }
        assertEquals("fine", get("/inside").readText());
        assertEquals(
                List.of("inside", "real"),
                Pattern.compile("href=\"(.*?)\"")
                        .matcher(get("/").readText())
                        .results()
                        .map(link -> link.group(1))
                        .toList());
    }

    @Test
    void theNearestAccessFileDecidesAndIsNeverServed() throws IOException {
        file("staff/_access", "\uFEFFStaff\r\nann:a:b\r\n");
        file("staff/_access~", "a copy");
        file("staff/open/_access", "Anybody\n");
        file("staff/open/x", "open");
        file("typo/_access", "ann:secret\nbo:other\n");
        file("#_access#", "a copy");
        assertEquals(404, get("/%23_access%23").status());
        Files.createSymbolicLink(root.resolve("shortcut"), file("staff/deep/x", "guarded"));
        for (String target : List.of("/staff", "/staff/", "/staff/deep/x", "/staff/missing", "/shortcut")) {
            assertEquals(401, get(target).status(), target);
        }
        assertEquals(
                "guarded",
                get("/staff/deep/x", "Authorization", basic("ann:a:b")).readText());
        assertEquals(
                404, get("/staff/_access", "Authorization", basic("ann:a:b")).status());
        assertEquals(
                404, get("/staff/_access~", "Authorization", basic("ann:a:b")).status());
        assertEquals("open", get("/staff/open/x").readText());
        assertEquals(500, get("/typo/").status());
    }

    @Test
    void aTailFollowsGrowthRotationAndTruncationUntilTheClientGoes() throws Exception {
        Path log = file("app.log", "forgotten kept;");
        publish("/log", Page.ofTail(log));
        try (Socket socket = Loopback.connect(serve("", ""))) {
            say(socket, "GET /log?offset=5 HTTP/1.0\n\n");
            assertTrue(readThrough(socket, "kept;").endsWith("\r\n\r\nkept;"));
            Files.writeString(log, "more;", StandardOpenOption.APPEND);
            Files.move(log, root.resolve("app.log.1"));
            file("app.log", "rotated;");
            assertEquals("more;rotated;", readThrough(socket, "rotated;"));
            file("app.log", "cut;");
            assertEquals("cut;", readThrough(socket, "cut;"));
            socket.shutdownOutput();
            assertThrows(SocketException.class, () -> rest(socket));
        }
    }

    @Test
    void formsAreDecodedAndBadOnesRefused() throws IOException {
        publishPost("/f", request -> Response.text(request.form().all("a b").toString()));
        assertEquals("[ü&=+]", client("").post("/f", Map.of("a b", "ü&=+")).readText());
        String encoded = "application/x-www-form-urlencoded";
        assertEquals(400, post(encoded, "a=%"));
        assertEquals(400, post(encoded, "a=1&".repeat(1001)));
        assertEquals(413, post(encoded, "a=" + "x".repeat(1 << 20)));
        assertEquals(415, post("application/json", "{}"));
        assertEquals(
                400,
                post("multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=a\r\n\r\nno end"));
    }

    @Test
    void headHasItsOwnHandlerOrElseThatOfGet() throws IOException {
        Resource postOnly = new Resource() {
            @Override
            public Response serve(Request request) {
                return Response.empty(201);
            }

            @Override
            public Set<String> methods() {
                return Set.of("POST");
            }
        };
        Page page = publish("/p", Page.of(postOnly).setHandler("GET", request -> Response.empty(202)));
        String both = "HEAD /p HTTP/1.1\nHost: x\n\nGET /p HTTP/1.1\nHost: x\n\n";
        assertEquals(List.of(202, 202), statuses(converse("", both)));
        page.setHandler("HEAD", request -> Response.empty(204));
        assertEquals(List.of(204, 202), statuses(converse("", both)));
    }

    @Test
    void aPageTellsItsAuthority() {
        Authority ann = Authority.of("Realm", "ann", "a");
        Page page = Page.ofText("text/plain", "x").setAuthority(ann);
        assertEquals(Optional.of(ann), page.authority());
        assertEquals(Optional.empty(), page.clearAuthority().authority());
    }

    @Test
    void jsonAndXmlAreRewrittenButNothingThatIsNotText() throws IOException {
        publish("/", Page.ofDirectory(root, false).setRewrite((request, text) -> text.replace("old", "new")));
        for (String name : List.of("a.json", "a.xml", "a.xhtml", "a.svg", "a.png")) {
            file(name, "old");
            assertEquals(name.equals("a.png") ? "old" : "new", get("/" + name).readText(), name);
        }
        byte[] latin = {'o', 'l', 'd', (byte) 0xe9};
        Files.write(root.resolve("latin.xml"), latin);
        ByteArrayOutputStream sent = new ByteArrayOutputStream();
        get("/latin.xml").transferTo(sent);
        assertArrayEquals(latin, sent.toByteArray());
        Files.write(root.resolve("latin.txt"), latin);
        sent.reset();
        get("/latin.txt").transferTo(sent);
        assertArrayEquals(new byte[] {'n', 'e', 'w', (byte) 0xe9}, sent.toByteArray());
    }

    @Test
    void aHookGuardsEveryRequestOfItsSite() throws IOException {
        file("f.txt", "file");
        publish("/p", request -> Response.text("page"));
        Authority ann = Authority.of("Realm", "ann", "a");
        driver.addHooks(
                new SiteHooks() {
                    @Override
                    public Response onRequest(Request request, Resource next) throws IOException {
                        String user = ann.admit(request);
                        return next.serve(request).withHeader("User", user);
                    }
                },
                Map.of());
        Map.of("/f.txt", 200, "/p", 200, "/none", 404, "http://other/", 502)
                .forEach((target, status) -> assertAll(
                        () -> assertEquals(401, get(target).status()),
                        () -> assertEquals(
                                status,
                                get(target, "Authorization", basic("ann:a")).status())));
        assertEquals(
                List.of("ann"),
                get("/f.txt", "Authorization", basic("ann:a")).headers().all("User"));
    }

    @Test
    void aSiteThatRequiresItsHooksIsClosedWhileTheyAreAway() throws Exception {
        file("f.txt", "file");
        Callable<String> answer = () -> {
            try (Channel client = registry.open("http-server root=www require-hooks=on")) {
                client.writeString("GET /f.txt HTTP/1.0\r\n\r\n");
                return new String(client.inputStream().readAllBytes(), UTF_8);
            }
        };
        SiteHooks hooks = new SiteHooks() {};
        assertContains(answer.call(), " 503 ");
        driver.addHooks(hooks, Map.of());
        assertContains(answer.call(), "\r\n\r\nfile");
        driver.removeHooks(hooks);
        assertContains(answer.call(), " 503 ");
    }

    @Test
    void requestsThatWaitForOneFileEachPassThroughTheHook() throws Exception {
        file("f.txt", "file");
        CountDownLatch allSent = new CountDownLatch(1);
        AtomicInteger seen = new AtomicInteger();
        driver.addHooks(
                new SiteHooks() {
                    @Override
                    public Response onRequest(Request request, Resource next) throws IOException {
                        seen.incrementAndGet();
                        assertDoesNotThrow(() -> allSent.await());
                        return next.serve(request);
                    }
                },
                Map.of());
        List<Channel> clients = new ArrayList<>();
        while (clients.size() < 64) {
            Channel client = registry.open("http-server root=www");
            client.writeString("GET /f.txt HTTP/1.0\r\n\r\n");
            clients.add(client);
        }
        allSent.countDown();
        for (Channel client : clients) {
            assertContains(new String(client.inputStream().readAllBytes(), UTF_8), "\r\n\r\nfile");
        }
        assertEquals(clients.size(), seen.get());
    }

    private static int logIn(WebClient client, String userAndPassword) throws IOException {
        return client.send("GET", "/p", Headers.of("Authorization", basic(userAndPassword)), Body.of(new byte[0]))
                .status();
    }

    private int post(String type, String body) throws IOException {
        return client("")
                .send("POST", "/f", Headers.of("Content-Type", type), Body.of(body.getBytes(UTF_8)))
                .status();
    }
}
