package io.patchbay.itest.matrix;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.patchbay.api.Direction;
import io.patchbay.api.Kind;
import io.patchbay.api.StageSpec;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Jvm;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Namespace;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Scratch;
import io.patchbay.itest.sound.SoundServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/**
 * Every layer on every endpoint, on either side of a route and as a channel. {@link Catalog} makes the cells from the drivers'
 * declarations, {@link Cell} says what must become of each, and {@link Fixtures} is where a new kind joins.
 */
@Tag("peers")
@Tag("eth")
@Tag("sound")
class MatrixTest {
    private static final Duration LIMIT = Duration.ofMinutes(15);

    private final ExecutorService threads = Executors.newCachedThreadPool();

    @AfterEach
    void stop() {
        threads.shutdownNow();
    }

    /** The parts run side by side, since sound and frames mostly wait. Each is skipped by itself if this machine cannot host it. */
    @TestFactory
    List<DynamicTest> eachCellCarriesItsDataWholeOrFailsAsTheRulesSay() throws Exception {
        List<DynamicTest> parts = new ArrayList<>();
        List<Cell> plain = Matrix.cells(Host.PLAIN);
        parts.add(part("ordinary endpoints", plain.size(), () -> Matrix.run(Host.PLAIN, plain)));
        parts.add(part("network interfaces", Matrix.cells(Host.NAMESPACE).size(), MatrixTest::inNamespace));
        Matrix.cells(Host.SOUND_SERVER).stream()
                .collect(groupingBy(cell -> cell.endpoint().mode().toString(), TreeMap::new, counting()))
                .forEach((mode, cells) -> parts.add(part(mode, cells, () -> withSoundServer(mode))));
        return parts;
    }

    @Test
    void aKindOrAModeWithNoFixtureIsToldHowToJoin() {
        Option<Direction> mode = Option.choice("mode", Direction.class, "Which way.");
        Map.of(
                        "'pigeon' has not joined the matrix; add an entry with that key to ENDPOINTS",
                        Declaration.listener("pigeon", "New."),
                        "'file mode=both' has not joined the matrix; add an entry with that key to ENDPOINTS",
                        Declaration.endpoint("file", "With a new mode.").withOptions(mode),
                        "'gzip' has not joined the matrix; add an entry with that key to LAYERS",
                        Declaration.layer("gzip", "New."))
                .forEach((words, declared) -> assertContains(
                        assertThrows(AssertionError.class, () -> Catalog.cells(List.of(new Declared(declared))))
                                .getMessage(),
                        words));
    }

    /** So a driver that is no longer found cannot shrink the matrix unnoticed. */
    @Test
    void everyFixtureIsUsed() throws Exception {
        List<Kind> kinds = Matrix.drivers().stream()
                .map(driver -> driver.declaration().describe(List.of()))
                .toList();
        Map<Boolean, List<Kind>> layers =
                kinds.stream().collect(partitioningBy(kind -> kind.role() == Kind.Role.LAYER));
        assertEquals(
                Fixtures.LAYERS.keySet(),
                layers.get(true).stream().map(Kind::name).collect(toSet()));
        assertEquals(
                Fixtures.ENDPOINTS.keySet(),
                layers.get(false).stream()
                        .flatMap(kind -> Catalog.modes(kind).stream())
                        .map(StageSpec::toString)
                        .collect(toSet()));
    }

    private DynamicTest part(String name, long cells, Callable<List<Verdict>> run) {
        Future<List<Verdict>> running = threads.submit(run);
        return dynamicTest(name, () -> {
            List<Verdict> verdicts;
            try {
                verdicts = running.get(LIMIT.toSeconds(), TimeUnit.SECONDS);
            } catch (ExecutionException e) {
                throw e.getCause();
            }
            assertEquals(cells, verdicts.size(), "cells run");
            System.out.println("matrix, " + name + ": "
                    + verdicts.stream().collect(groupingBy(each -> each, TreeMap::new, counting())));
        });
    }

    private static List<Verdict> inNamespace() throws Exception {
        Peers.require("tcpdump"); // It brings libpcap.
        try (Namespace inside = new Namespace()) {
            for (int worker = 0; worker < Host.NAMESPACE.workers; worker++) {
                inside.connect("near" + worker, inside, "far" + worker);
            }
            try (Child child =
                    inside.start(Matrix.class, arguments(Host.NAMESPACE, "").toArray(String[]::new))) {
                return verdicts(child);
            }
        }
    }

    private static List<Verdict> withSoundServer(String mode) throws Exception {
        List<String> command = new ArrayList<>(
                List.of(Jvm.JAVA, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", Matrix.class.getName()));
        command.addAll(arguments(Host.SOUND_SERVER, mode));
        try (Scratch scratch = Scratch.named("matrix");
                SoundServer server = new SoundServer(scratch.folder());
                Child child = server.start(command.toArray(String[]::new))) {
            return verdicts(child);
        }
    }

    private static List<String> arguments(Host host, String mode) {
        return List.of(host.name(), mode, Launcher.CHECKOUT.toString(), System.getProperty(Matrix.ONLY, ""));
    }

    private static List<Verdict> verdicts(Child child) throws Exception {
        assertTrue(child.process().waitFor(LIMIT.toSeconds(), TimeUnit.SECONDS), "it never ended");
        assertEquals(0, child.process().exitValue(), child.err());
        return child.out().lines().map(Verdict::valueOf).toList();
    }

    private record Declared(Declaration declaration) implements Driver {
        @Override
        public Stage create(StageContext context, Options options) {
            throw new AssertionError("it is only declared");
        }
    }
}
