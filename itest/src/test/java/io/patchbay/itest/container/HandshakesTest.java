package io.patchbay.itest.container;

import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Variant;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The layers {@code tls} and {@code chat} in a real container. */
@Tag("container")
@Tag("peers")
class HandshakesTest {
    @TempDir
    Path home;

    @TempDir
    Path folder;

    @Test
    void bothAreReplacedUnderTrafficAndInMidHandshakeAndTheirOldCodeIsCollected() throws Exception {
        Authority root = Authority.create(folder, "root");
        String server = "tls timeout=10min cert='" + root.issue("server", "localhost") + "'";
        String client = "tls timeout=10min ca='" + root.certificate() + "'";
        List<String> bundles = List.of("tls", "chat");
        try (Container container = Container.start(home)) {
            int port = Loopback.freePort();
            container.route("back", "tcp-listen " + port + " | chat '\\w600 STARTTLS\\sGO' | " + server, "echo");
            String start = "tcp localhost:" + port + " | chat 'STARTTLS\\w600 GO' | ";
            try (NumberedStream stream = new NumberedStream(container.listen("front", start + client));
                    Socket halfWay = Loopback.connect(container.listen("held", start + "delay 1h | " + client))) {
                stream.awaitProgress();
                container.await(
                        "a ClientHello is held",
                        status -> status.route("held").orElseThrow().stages().stream()
                                .anyMatch(stage -> stage.counters().getOrDefault("held", 0L) > 0));
                for (String bundle : bundles) {
                    container.deploy(Variant.of(bundle).version("1.7.1"));
                    stream.awaitProgress();
                }
                for (String bundle : bundles) {
                    container.jvm().awaitOneBuildOf("io.patchbay." + bundle);
                }
                container.route(
                        "held", container.status().route("held").orElseThrow().from(), start + client);
                Loopback.assertEchoes(halfWay, "at last");
                stream.assertWhole();
            }
            Path file = Files.writeString(
                    folder.resolve("route.cfg"), "from = tcp-listen 1 | tls cert=absent.pem\nto = echo\n");
            container.command("check", file.toString()).failed(1, "absent.pem: no such file");
        }
    }
}
