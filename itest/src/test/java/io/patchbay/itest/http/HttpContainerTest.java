package io.patchbay.itest.http;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.http.Html;
import io.patchbay.api.http.WebClient;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The server in a real container with a heap of 64 MB. */
@Tag("container")
@Tag("peers")
class HttpContainerTest extends HttpFixture {
    @TempDir
    static Path home;

    @AutoClose
    static Container container;

    @BeforeAll
    static void startContainer() throws Exception {
        Files.createDirectories(home.resolve("conf"));
        container = Container.start(new Launcher(home).with("JAVA_OPTS", "-Xmx64m"));
    }

    private Path greeting(String version) throws IOException {
        return Variant.around(Greeting.class, "example.greeting", "io.patchbay.api.http")
                .version(version)
                .header("Service-Component", "OSGI-INF/page.xml")
                .entry("OSGI-INF/page.xml", """
                        <component xmlns="http://www.osgi.org/xmlns/scr/v1.4.0" name="greeting" init="1">
                          <implementation xmlns="" class="%s"/>
                          <service xmlns=""><provide interface="io.patchbay.api.http.Resource"/></service>
                          <property xmlns="" name="io.patchbay.http.url" value="/greeting"/>
                          <property xmlns="" name="text" value="%s"/>
                        </component>
                        """.formatted(Greeting.class.getName(), version))
                .writeIn(folder);
    }

    private WebClient dial(int port) throws IOException {
        return new WebClient(registry.open("tcp localhost:" + port), "localhost");
    }

    @Test
    void filesWithAwkwardNamesAreListedAndServed() throws Exception {
        // The shell makes them, since this JVM's locale may not be able to.
        Peers.run(
                "sh",
                "-c",
                "cd \"$0\"; for n in 'a b' '50%' '#1?' '<b>&\"' 'x:y+z' \"$(printf 'gr\\303\\274\\346\\227\\245')\"; do printf %s \"$n\" > \"$n\"; done",
                root.toString());
        try (WebClient client = dial(container.listen("names", "http-server listing=on root=" + root))) {
            String listing = client.get("/").readText();
            Set<String> served = new HashSet<>();
            for (Matcher link = Pattern.compile("href=\"(.*?)\">(.*?)</a>").matcher(listing); link.find(); ) {
                String name = client.get("/" + link.group(1)).readText();
                assertEquals(Html.escape(name), link.group(2));
                served.add(name);
            }
            assertEquals(Set.of("a b", "50%", "#1?", "<b>&\"", "x:y+z", "grü日"), served);
        } finally {
            Peers.run("find", root.toString(), "-type", "f", "-delete");
        }
    }

    @Test
    void aFileOfThreeGigabytesIsServed() throws Exception {
        try (RandomAccessFile file = new RandomAccessFile(root.resolve("big").toFile(), "rw")) {
            file.seek(3_000_000_000L - 3);
            file.writeBytes("end");
        }
        String url = "http://localhost:" + container.listen("big", "http-server root=" + root) + "/big";
        assertEquals(
                "3000000000",
                Peers.run("curl", "-fsS", "--noproxy", "*", "-o", "/dev/null", "-w", "%{size_download}", url));
        assertEquals("end", Peers.run("curl", "-fsS", "--noproxy", "*", "-r", "2999999997-", url));
    }

    @Test
    void replacingTheServerOrAResourceUnderWrkFailsNoRequest() throws Exception {
        container.deploy(greeting("1.7.0"));
        int port = container.listen("busy", "http-server");
        ProcessBuilder load = new ProcessBuilder(
                Peers.require("wrk"),
                "-t1",
                "-c16",
                "-d10m",
                "--timeout",
                "60s",
                "http://127.0.0.1:" + port + "/greeting");
        try (WebClient idle = dial(port);
                Child wrk = Child.of(load)) {
            assertEquals("1.7.0", idle.get("/greeting").readText());
            for (int swap = 1; swap <= 4; swap++) {
                String version = "1.7." + swap;
                replace("io.patchbay.http", Variant.of("http").version(version).writeIn(folder), swap % 2 == 0);
                container.awaitVersion("http-server", version);
                replace("example.greeting", greeting(version), swap % 2 == 0);
                Await.until(
                        "the new page is served", () -> idle.get("/greeting").readText(), version::equals);
            }
            Peers.run("kill", "-INT", Long.toString(wrk.process().pid()));
            String report = wrk.awaitExit().succeeded();
            assertContains(report, "requests in");
            assertFalse(report.contains("Socket errors") || report.contains("Non-2xx"), report);
            for (String code : List.of("io.patchbay.http", Greeting.class.getPackageName())) {
                container.jvm().awaitOneBuildOf(code);
            }
        }
    }

    @Test
    void aDownloadFinishesOnTheOldCodeWhileTheNewServes() throws Exception {
        Files.write(root.resolve("large"), new byte[40_000_000]);
        int port = container.listen("slow", "http-server root=" + root);
        try (Socket socket = Loopback.connect(port);
                WebClient other = dial(port)) {
            say(socket, "GET /large HTTP/1.1\nHost: x\n\nHEAD /large HTTP/1.0\n\n");
            readThrough(socket, "\r\n\r\n");
            container.deploy(Variant.of("http").version("2.0.0"));
            assertEquals(404, other.get("/missing").status());
            socket.getInputStream().skipNBytes(40_000_000);
            assertTrue(rest(socket).startsWith("HTTP/1.1 200"));
        }
    }

    private void replace(String symbolicName, Path jar, boolean deploy) throws Exception {
        long before = container.status().route("busy").orElseThrow().bytesOut();
        container.awaitRoute("busy", route -> route.bytesOut() > before + 20_000);
        if (deploy) {
            container.deploy(jar);
        } else {
            container.update(symbolicName, jar);
        }
    }
}
