package io.patchbay.itest.bench;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.features.BareFelix;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Jvm;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.felix.framework.Felix;

/** From the command to its line on being ready: all our bundles and a route, beside a bare Felix with SCR and Config Admin. */
final class StartBenchmarks {

    private StartBenchmarks() {}

    static void ready(Stand stand, Table table) throws Exception {
        List<String> bare = new ArrayList<>(List.of(
                Jvm.JAVA,
                "-cp",
                Jvm.classPathOf(StartYardstick.class, Felix.class),
                StartYardstick.class.getName(),
                stand.folder().resolve("felix").toString()));
        for (String name : BareFelix.SCR_AND_CONFIG_ADMIN) {
            bare.add(Variant.jarOf(name).toString());
        }
        Launcher usual = launcher(stand);
        Map<String, Callable<Double>> contestants = new LinkedHashMap<>();
        contestants.put("Patchbay", () -> time(() -> usual.start("run"), "patchbay ready"));
        contestants.put("bare Felix", () -> time(() -> Child.of(new ProcessBuilder(bare)), "felix ready"));
        contestants.put("first start", () -> time(() -> launcher(stand).start("run"), "patchbay ready"));
        Map<String, Figure> figures = table.contest(contestants);
        Figure first = figures.remove("first start");
        double theirs = figures.get("bare Felix").median();
        table.atMost(
                "Start to `patchbay ready`, ms",
                figures.values(),
                "times a bare Felix",
                figures.get("Patchbay").median() / theirs,
                2);
        table.note("The same in a new home", List.of(first), "times a bare Felix", first.median() / theirs);
    }

    private static Launcher launcher(Stand stand) throws IOException {
        return new Launcher(Files.createTempDirectory(stand.folder(), "home"))
                .withConf("io.patchbay.route~echo.cfg", "from = tcp-listen 0\nto = echo | delay 10ms\n");
    }

    private static double time(Callable<Child> command, String ready) throws Exception {
        long start = System.nanoTime();
        try (Child child = command.call()) {
            while (!child.out().contains(ready)) {
                assertTrue(child.process().isAlive() && System.nanoTime() - start < Await.LIMIT.toNanos(), child.err());
                Thread.sleep(5);
            }
            double time = (System.nanoTime() - start) / 1e6;
            child.process().destroy();
            child.awaitExit();
            return time;
        }
    }
}
