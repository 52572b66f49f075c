package io.patchbay.itest.dashboard;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Headless Chromium, driven through the WebDriver protocol. Elements are named by CSS selectors, and waited for. */
final class Browser implements AutoCloseable {
    static final String ENTER = "\uE007";
    static final String TAB = "\uE004";
    static final String ESCAPE = "\uE00C";
    private static final String SELECT_ALL = "\uE009a\uE000";

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Child driver;
    private String session;

    Browser(Path profile) throws Exception {
        String chromium = Peers.require("chromium");
        List<String> flags = new ArrayList<>(List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--hide-scrollbars",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--user-data-dir=" + profile));
        if (System.getProperty("user.name").equals("root")) {
            flags.add("--no-sandbox");
        }
        int port = Loopback.freePort();
        session = "http://127.0.0.1:" + port + "/session";
        ProcessBuilder command = new ProcessBuilder(Peers.require("chromedriver"), "--port=" + port);
        command.environment().put("TMPDIR", Files.createDirectories(profile).toString());
        driver = Child.of(command);
        try {
            Await.until("chromedriver listens", driver::out, out -> out.contains("started successfully"));
            Map<String, ?> wanted = Map.of(
                    "goog:chromeOptions", Map.of("binary", chromium, "args", flags),
                    "goog:loggingPrefs", Map.of("browser", "SEVERE"));
            session += "/"
                    + post("", Map.of("capabilities", Map.of("alwaysMatch", wanted)))
                            .getAsJsonObject()
                            .get("sessionId")
                            .getAsString();
        } catch (Exception | AssertionError e) {
            close();
            throw e;
        }
    }

    void visit(String url) throws Exception {
        post("/url", Map.of("url", url));
    }

    void resize(int width, int height) throws Exception {
        Map<String, ?> screen = Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false);
        post("/goog/cdp/execute", Map.of("cmd", "Emulation.setDeviceMetricsOverride", "params", screen));
    }

    void click(String selector) throws Exception {
        post(element(selector) + "/click", Map.of());
    }

    /** Types in the place of what a field holds. */
    void fill(String selector, String keys) throws Exception {
        press(selector, SELECT_ALL + keys);
    }

    void press(String selector, String keys) throws Exception {
        post(element(selector) + "/value", Map.of("text", keys));
    }

    /** Waits until an element is visible and shows these words. */
    void awaitText(String selector, String words) throws Exception {
        Await.until(
                selector + " shows " + words,
                () -> run(
                                "const e = document.querySelector(arguments[0]); return e?.checkVisibility() ? e.innerText : ''",
                                selector)
                        .getAsString(),
                text -> text.contains(words));
    }

    /** Waits until a JavaScript expression is true. */
    void awaitTrue(String expression) throws Exception {
        Await.until(expression, () -> run("return Boolean(" + expression + ")").getAsBoolean());
    }

    JsonElement run(String script, String... arguments) throws Exception {
        return post("/execute/sync", Map.of("script", script, "args", arguments));
    }

    /** The errors in the console, but for the requests that the server refused. */
    List<String> errors() throws Exception {
        return post("/se/log", Map.of("type", "browser")).getAsJsonArray().asList().stream()
                .map(entry -> entry.getAsJsonObject().get("message").getAsString())
                .filter(message ->
                        !message.matches(".*(/api/.*status of 4|(/|/sign-in|#token=\\w+) - .*status of 401).*"))
                .toList();
    }

    /** Saves a picture in {@code itest/target/screenshots}. */
    void screenshot(String name) throws Exception {
        Path folder = Files.createDirectories(Launcher.CHECKOUT.resolve("itest/target/screenshots"));
        String png = send(HttpRequest.newBuilder(URI.create(session + "/screenshot")))
                .getAsString();
        Files.write(folder.resolve(name + ".png"), Base64.getDecoder().decode(png));
    }

    @Override
    public void close() throws IOException {

        driver.close();
    }

    private String element(String selector) throws Exception {
        JsonElement found = Await.until(
                selector + " is visible",
                () -> run(
                        "const e = document.querySelector(arguments[0]); return e?.checkVisibility() ? e : null",
                        selector),
                JsonElement::isJsonObject);
        return "/element/"
                + found.getAsJsonObject()
                        .get("element-6066-11e4-a52e-4f735466cecf")
                        .getAsString();
    }

    private JsonElement post(String path, Map<String, ?> body) throws Exception {
        return send(HttpRequest.newBuilder(URI.create(session + path))
                .POST(HttpRequest.BodyPublishers.ofString(new Gson().toJson(body))));
    }

    private JsonElement send(HttpRequest.Builder request) throws Exception {
        HttpResponse<String> response =
                client.send(request.timeout(Await.LIMIT).build(), HttpResponse.BodyHandlers.ofString());
        assertTrue(response.statusCode() == 200, response.body());
        return JsonParser.parseString(response.body()).getAsJsonObject().get("value");
    }
}
