package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Loopback.assertEchoes;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Variant;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The platform's main promise, in a real Felix. */
@Tag("container")
class SwapUnderTrafficTest {
    private static final int CONNECTIONS = 50;
    private static final int SWAPS = 25;
    private static final List<String> BUNDLES = List.of("delay", "tcp");
    private static final List<String> LAYERS =
            List.of(" | delay 20ms", " | delay 10ms jitter=5ms | delay 15ms dir=read", "", " | delay 30ms");

    @TempDir
    Path home;

    @TempDir
    Path jars;

    @Test
    void noConnectionNoticesItsDriversAndLayersBeingReplaced() throws Exception {
        List<NumberedStream> streams = new ArrayList<>();
        List<Socket> idle = new ArrayList<>();
        AtomicBoolean swapping = new AtomicBoolean(true);
        try (Container container = Container.start(home);
                Server server = Server.echo(0)) {
            int port = container.listen("main", server.endpoint() + LAYERS.get(0));
            for (int i = 0; i < CONNECTIONS; i++) {
                streams.add(new NumberedStream(port));
                idle.add(Loopback.connect(port));
                assertEchoes(idle.get(i), "first " + i);
            }
            FutureTask<Integer> newcomers = new FutureTask<>(() -> {
                int count = 0;
                for (; swapping.get(); count++) {
                    assertEchoes(port);
                }
                return count;
            });
            new Thread(newcomers, "newcomers").start();

            for (int swap = 1; swap <= SWAPS; swap++) {
                container.route(
                        "main",
                        "tcp-listen " + port + " | delay 1ms",
                        server.endpoint() + LAYERS.get(swap % LAYERS.size()));
                for (String bundle : BUNDLES) {
                    replace(container, bundle, swap);
                }
                streams.get(swap).awaitProgress();
            }
            swapping.set(false);
            assertTrue(newcomers.get() > 0);

            // The idle connections have not moved a byte since before the first swap.
            for (String bundle : BUNDLES) {
                container.jvm().awaitOneBuildOf("io.patchbay." + bundle);
            }
            for (int i = 0; i < CONNECTIONS; i++) {
                streams.get(i).assertWhole();
                assertEchoes(idle.get(i), "last " + i);
            }
            assertFalse(
                    container.child().err().contains("ERROR"), container.child().err());
        } finally {
            swapping.set(false);
            for (NumberedStream stream : streams) {
                stream.close();
            }
            for (Socket socket : idle) {
                socket.close();
            }
        }
    }

    private void replace(Container container, String bundle, int swap) throws Exception {
        String name = "io.patchbay." + bundle;
        String version = "1.7." + swap;
        Path jar = Variant.of(bundle).version(version).writeIn(jars);
        switch (swap % 3) {
            case 0 -> container.deploy(jar);
            case 1 -> container.drop(jar, name + ".jar");
            default -> container.update(name, jar);
        }
        container.awaitVersion(bundle, version);
    }
}
