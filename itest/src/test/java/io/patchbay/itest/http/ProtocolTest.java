package io.patchbay.itest.http;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.http.Body;
import io.patchbay.api.http.Headers;
import io.patchbay.api.http.HttpException;
import io.patchbay.api.http.Page;
import io.patchbay.api.http.Request;
import io.patchbay.api.http.Response;
import io.patchbay.api.http.SiteHooks;
import io.patchbay.api.http.WebClient;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Loopback;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What goes over the wire. */
@Tag("plain")
class ProtocolTest extends HttpFixture {
    private static final String GET = "GET /hi HTTP/1.1\nHost: x\n\n";
    private static final String POST = "POST /echo HTTP/1.1\nHost: x\n";

    @BeforeEach
    void publishPages() {
        publish("/hi", request -> Response.text("hello"));
        publish(
                "/blocks",
                request -> Response.of(
                        "text/plain",
                        Body.of(new ByteArrayInputStream("x".repeat(26).getBytes(UTF_8)), Body.UNKNOWN)));
        publishPost("/echo", request -> Response.of("text/plain", request.body().readAllBytes()));
    }

    static Stream<Arguments> badRequests() {
        return Stream.of(
                Arguments.of(400, POST + "Content-Length: 1\nContent-Length: 2\n\nab"),
                Arguments.of(400, POST + "Content-Length: 5\nTransfer-Encoding: chunked\n\n0\n\n"),
                Arguments.of(400, POST + "Content-Length: -1\n\n"),
                Arguments.of(400, POST + "Transfer-Encoding: chunked\n\nzz\n"),
                Arguments.of(400, POST + "Transfer-Encoding: gzip\n\n"),
                Arguments.of(501, POST + "Transfer-Encoding: gzip, chunked\n\n0\n\n"),
                Arguments.of(400, "POST /echo HTTP/1.0\nConnection: keep-alive\nTransfer-Encoding: chunked\n\n0\n\n"),
                Arguments.of(413, POST + "Content-Length: 101\n\n"),
                Arguments.of(413, POST + "Transfer-Encoding: chunked\n\n65\n" + "x".repeat(101) + "\n0\n\n"),
                Arguments.of(417, POST + "Expect: magic\n\n"),
                Arguments.of(431, POST + "Big: " + "x".repeat(17_000) + "\n\n"),
                Arguments.of(414, "GET /" + "x".repeat(17_000) + " HTTP/1.1\nHost: x\n\n"),
                Arguments.of(400, "GET /hi HTTP/1.1\n\n"),
                Arguments.of(400, "GET /hi HTTP/1.1\nHost: x\nHost: y\n\n"),
                Arguments.of(400, "GET /hi HTTP/1.1\nHost: x\nName : value\n\n"),
                Arguments.of(400, "GET /hi HTTP/1.1\nHost: x\nName: folded\n value\n\n"),
                Arguments.of(400, "GET /%zz HTTP/1.1\nHost: x\n\n"),
                Arguments.of(400, "GET /%c0%af HTTP/1.1\nHost: x\n\n"),
                Arguments.of(400, "GET /a%00 HTTP/1.1\nHost: x\n\n"),
                Arguments.of(400, "GET * HTTP/1.1\nHost: x\n\n"),
                Arguments.of(505, "GET /hi HTTP/2.0\nHost: x\n\n"));
    }

    @ParameterizedTest(name = "{index}: {0}")
    @MethodSource("badRequests")
    void aBadRequestGetsItsStatusAndNothingBehindItIsServed(int status, String request) throws IOException {
        String answers = converse("max-body=100B", request + GET);
        assertEquals(List.of(status), statuses(answers), answers);
        assertContains(answers, "Connection: close");
    }

    @Test
    void pipelinedRequestsAreAnsweredInOrder() throws IOException {
        String answers = converse(
                "",
                GET + POST
                        + "Transfer-Encoding: chunked\n\n2\nab\n1;x=y\nc\n0\nTrailer: z\n\n\nGET /no HTTP/1.1\nHost: x\n\n"
                        + GET);
        assertEquals(List.of(200, 200, 404, 200), statuses(answers));
        assertContains(answers, "\r\n\r\nabcHTTP/1.1 404");
    }

    @Test
    void aRequestThatIsCutShortIsRefused() throws IOException {
        assertEquals(List.of(400), statuses(converse("", POST + "Content-Length: 9\n\nabc")));
    }

    @Test
    void theRequestCapEndsAConnection() throws IOException {
        String answers = converse("max-requests=2", GET.repeat(3));
        assertEquals(List.of(200, 200), statuses(answers));
        assertTrue(answers.endsWith("Connection: close\r\n\r\nhello"), answers);
    }

    @Test
    void versionOnePointZeroPersistsOnlyIfAskedAndGetsNoChunks() throws IOException {
        assertEquals(List.of(200), statuses(converse("", "GET /hi HTTP/1.0\n\n" + GET)));
        String answers = converse(
                "",
                "GET /hi HTTP/1.0\nConnection: Keep-Alive\n\nGET /blocks HTTP/1.0\nConnection: keep-alive\n\n" + GET);
        assertContains(answers, "Connection: keep-alive\r\n\r\nhello");
        assertTrue(answers.endsWith("Connection: close\r\n\r\n" + "x".repeat(26)), answers);
    }

    @Test
    void aBodyOfUnknownLengthGoesInChunksAndHeadGetsOnlyTheHeaders() throws IOException {
        String answers = converse(
                "",
                "HEAD /hi HTTP/1.1\nHost: x\n\nHEAD /blocks HTTP/1.1\nHost: x\n\nGET /blocks HTTP/1.1\nHost: x\n\n");
        assertContains(answers, "Content-Length: 5\r\n\r\nHTTP/1.1 200");
        assertTrue(answers.endsWith("chunked\r\n\r\n1a\r\n" + "x".repeat(26) + "\r\n0\r\n\r\n"), answers);
        assertEquals(List.of(200, 200, 200), statuses(answers));
    }

    @Test
    void continueIsSaidOnlyIfTheResourceWantsTheBody() throws IOException {
        try (Socket socket = Loopback.connect(serve("", ""))) {
            say(socket, POST + "Content-Length: 4\nExpect: 100-continue\n\n");
            assertEquals("HTTP/1.1 100 Continue\r\n\r\n", readThrough(socket, "\r\n\r\n"));
            say(socket, "body");
            assertEquals(List.of(200), statuses(readThrough(socket, "body")));
            say(socket, "POST /hi HTTP/1.1\nHost: x\nContent-Length: 4\nExpect: 100-continue\n\n");
            String refusal = rest(socket);
            assertEquals(List.of(405), statuses(refusal));
            assertContains(refusal, "Allow: GET, HEAD, OPTIONS");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GET /hi HTTP/1.1\nSlow: ",
                POST + "Content-Length: 99999\n\n",
                POST + "Content-Length: 999\nExpect: 100-continue\n\n"
            })
    void aClientThatTricklesGetsATimeout(String start) throws Exception {
        try (Socket socket = Loopback.connect(serve("", "request-timeout=100ms"))) {
            say(socket, start);
            if (!start.contains("Expect")) {
                Await.until("the server answers", () -> {
                    say(socket, "x");
                    return socket.getInputStream().available() > 0;
                });
            }
            assertContains(rest(socket), "HTTP/1.1 408");
        }
    }

    @Test
    void anIdleConnectionIsClosedWithoutAWord() throws IOException {
        try (Socket socket = Loopback.connect(serve("", "idle-timeout=50ms"))) {
            assertEquals("", rest(socket));
        }
    }

    @Test
    void aClientThatStopsReadingIsDroppedAndItsBodyIsClosed() throws Exception {
        CountDownLatch closed = new CountDownLatch(1);
        publish(
                "/endless",
                request -> Response.of("text/plain", new Body() {
                    @Override
                    public int read(ByteBuffer into) {
                        return into.position(into.limit()).position();
                    }

                    @Override
                    public void close() {
                        closed.countDown();
                    }
                }));
        try (Socket socket = Loopback.connect(serve("", "idle-timeout=2s"))) {
            say(socket, "GET /endless HTTP/1.1\nHost: x\n\n");
            assertTrue(closed.await(1, TimeUnit.MINUTES));
        }
    }

    @Test
    void aSlowResourceHoldsUpNoOtherHoweverManyWaitForIt() throws Exception {
        CompletableFuture<Response> late = new CompletableFuture<>();
        publish("/slow", request -> late.join());
        int port = serve("", "");
        List<Socket> waiting = new ArrayList<>();
        try {
            for (int i = 0; i < 100; i++) {
                waiting.add(Loopback.connect(port));
                say(waiting.get(i), "GET /slow HTTP/1.0\n\n");
            }
            assertEquals("hello", get("/hi").readText());
            assertEquals(503, client("resource-timeout=50ms").get("/slow").status());
        } finally {
            late.complete(Response.text("late"));
        }
        for (Socket socket : waiting) {
            try (socket) {
                assertContains(rest(socket), "200 OK", "late");
            }
        }
    }

    @Test
    void manyResourcesThatHangTogetherHoldUpNoOther() throws Exception {
        int resources = 20;
        CountDownLatch hanging = new CountDownLatch(resources * 8);
        CompletableFuture<Response> late = new CompletableFuture<>();
        int port = serve("", "");
        List<Socket> waiting = new ArrayList<>();
        try {
            for (int i = 0; i < resources; i++) {
                publish("/slow" + i, request -> {
                    hanging.countDown();
                    return late.join();
                });
            }
            for (int i = 0; i < resources * 8; i++) {
                waiting.add(Loopback.connect(port));
                say(waiting.get(i), "GET /slow" + i % resources + " HTTP/1.0\n\n");
            }
            Await.until("every call has begun", () -> hanging.getCount() == 0);
            // Looking up the name takes one of the registry's workers.
            WebClient client = new WebClient(registry.open("tcp localhost:" + port), "test");
            assertEquals("hello", client.get("/hi").readText());
        } finally {
            late.complete(Response.text("late"));
            for (Socket socket : waiting) {
                socket.close();
            }
        }
    }

    @Test
    void statusWarnsOfARefusedRequestUntilTheNextIsAnswered() throws Exception {
        publish("/greedy", request -> {
            throw new OutOfMemoryError("no room");
        });
        WebClient client = new WebClient(registry.open("tcp localhost:" + serve("", "")), "test");
        assertEquals(503, client.get("/greedy").status());
        assertContains(relay.status().reason(), "a request was refused", "no room");
        assertEquals(200, client.get("/hi").status());
        assertFalse(relay.status().reason().contains("refused"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theClientReturnsARefusalThatCameBeforeItsRequestWasOut(boolean hangsUp) throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Channel channel = registry.open("tcp localhost:" + server.getLocalPort());
            channel.setWriteTimeout(Duration.ofMillis(200));
            WebClient client = new WebClient(channel, "test");
            try (Socket accepted = server.accept()) {
                say(accepted, "HTTP/1.1 413 Too Large\nContent-Length: 2\n\nno");
                Closeable reaction = hangsUp ? accepted : () -> {};
                Body endless = into -> {
                    reaction.close();
                    return into.position(into.limit()).position();
                };
                Response refusal = client.send("POST", "/", Headers.NONE, endless);
                assertEquals(413, refusal.status());
                assertEquals("no", refusal.readText());
                assertThrows(ChannelException.class, () -> client.get("/"));
            }
        }
    }

    @Test
    void slowUploadsLeaveTheirResourceFreeForOthers() throws IOException {
        int port = serve("", "request-timeout=10min");
        List<Socket> senders = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            senders.add(Loopback.connect(port));
            say(senders.get(i), POST + "Content-Length: 1\nExpect: 100-continue\n\n");
            readThrough(senders.get(i), "\r\n\r\n");
        }
        assertEquals("a=b", client("").post("/echo", Map.of("a", "b")).readText());
        for (Socket socket : senders) {
            socket.close();
        }
    }

    @Test
    void aCallThatTimesOutIsInterrupted() throws Exception {
        CountDownLatch interrupted = new CountDownLatch(1);
        publish("/hung", request -> {
            assertThrows(InterruptedException.class, () -> new CountDownLatch(1).await());
            interrupted.countDown();
            return Response.empty(204);
        });
        // A call that has not begun by then has nothing to interrupt.
        Await.until("a call is interrupted", () -> {
            assertEquals(503, client("resource-timeout=100ms").get("/hung").status());
            return interrupted.getCount() == 0;
        });
    }

    @Test
    void aResourceThatFailsGivesAnErrorThatShowsNothingOfIt() throws IOException {
        publish("/bug", request -> Response.text("x").withHeader("Secret", "a\r\nInjected: b"));
        String answers = converse("", "GET /bug HTTP/1.1\nHost: x\n\n" + GET);
        assertEquals(List.of(500, 200), statuses(answers));
        assertFalse(answers.contains("Secret") || answers.contains("Injected"), answers);
    }

    @Test
    void aBodyThatBreaksOffIsNotPassedOffAsWhole() throws IOException {
        publish("/short", request -> Response.of("text/plain", Body.of(new ByteArrayInputStream(new byte[10]), 20)));
        WebClient client = new WebClient(registry.open("tcp localhost:" + serve("", "")), "test");
        assertThrows(ChannelException.class, () -> client.get("/short").readText());
    }

    @Test
    void onlyARequestForAnotherServerIsAProxyRequest() throws IOException {
        int port = serve("", "hosts=gateway.example");
        try (WebClient client = new WebClient(registry.open("tcp localhost:" + port), "localhost:" + port)) {
            assertEquals("hello", client.get("http://localhost:" + port + "/hi").readText());
            assertEquals("hello", client.get("http://Gateway.example/hi").readText());
            assertEquals(502, client.get("http://other.example/hi").status());
            assertEquals(
                    502,
                    client.send("CONNECT", "other.example:443", Headers.NONE, Body.of(new byte[0]))
                            .status());
        }
    }

    @Test
    void hooksAnswerOtherMethodsAndProxyRequestsAndMakeErrorPages() throws IOException {
        String requests =
                "BREW /hi HTTP/1.1\nHost: x\n\nOPTIONS /hi HTTP/1.1\nHost: x\n\nGET http://y/ HTTP/1.1\nHost: y\n\nGET /no HTTP/1.1\nHost: x\n\nGET /% HTTP/1.0\n\n";
        assertEquals(List.of(501, 204, 502, 404, 400), statuses(converse("", requests)));
        driver.addHooks(
                new SiteHooks() {
                    @Override
                    public Optional<Response> onOtherMethod(Request request) {
                        return request.method().equals("BREW") ? Optional.of(Response.empty(418)) : Optional.empty();
                    }

                    @Override
                    public Response onProxyRequest(Request request) {
                        return Response.text(
                                "fetched from " + request.target().authority().orElseThrow());
                    }

                    @Override
                    public Response onError(HttpException error, Optional<Request> request) {
                        return Response.text("sorry, "
                                + request.map(known -> known.target().path()).orElse("what?"));
                    }
                },
                Map.of());
        String answers = converse("", requests);
        assertEquals(List.of(418, 204, 200, 404, 400), statuses(answers));
        assertContains(answers, "fetched from y", "sorry, /no", "sorry, what?");
    }

    @Test
    void theServerAddsItsNameAndDefaultHeaders() throws IOException {
        publish("/own", Page.ofText("text/plain", "x").setHeader("Cache-Control", "no-store"));
        WebClient client = client("name=Mine/1 headers='X-Frame-Options: DENY | Cache-Control: no-cache'");
        Headers headers = client.get("/own").headers();
        assertEquals(List.of("Mine/1"), headers.all("server"));
        assertEquals(List.of("DENY"), headers.all("X-Frame-Options"));
        assertEquals(List.of("no-store"), headers.all("Cache-Control"));
        assertTrue(headers.time("Date").isPresent());
    }

    @Test
    void largeBodiesStreamBothWaysOnOneConnection() throws IOException {
        byte[] sent = new byte[3_000_000];
        new Random(1).nextBytes(sent);
        // No timer may come to the rescue of a lost wake-up.
        try (WebClient client = new WebClient(
                registry.open("tcp localhost:" + serve("", "request-timeout=1h resource-timeout=1h idle-timeout=1h")),
                "test")) {
            for (int i = 0; i < 10; i++) {
                long length = i % 2 == 0 ? sent.length : Body.UNKNOWN;
                ByteArrayOutputStream back = new ByteArrayOutputStream();
                client.send("POST", "/echo", Headers.NONE, Body.of(new ByteArrayInputStream(sent), length))
                        .transferTo(back);
                assertArrayEquals(sent, back.toByteArray());
                assertEquals(200, client.get("/blocks").status());
            }
        }
    }
}
