package io.patchbay.itest.soak;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.FixtureDriver.Trait;
import io.patchbay.itest.harness.Variant;
import io.patchbay.itest.soak.Schedule.Step;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** The steps that replace a bundle in each of the three ways, and those that offer a jar that must be refused. */
final class Replacements {
    /** The bundles that carry the traffic. */
    private static final List<String> BUNDLES =
            List.of("tcp", "udp", "memory", "delay", "rate", "faults", "tls", "http", "smtp", "pop3");

    static final int SWAPS_A_ROUND = 3 * BUNDLES.size();

    private static final String DELAY = "io.patchbay.delay";

    private final Container container;
    private final Path folder;
    private final Excuses excuses;
    private final Report report;
    private final Map<String, Variant> builds = new HashMap<>();

    /** By bundle: what {@code deploy} is to keep once the old code has drained. */
    private final Map<String, byte[]> toBeKept = new HashMap<>();

    private int version;

    Replacements(Container container, Path folder, Excuses excuses, Report report) throws IOException {
        this.container = container;
        this.folder = folder;
        this.excuses = excuses;
        this.report = report;
        for (String bundle : BUNDLES) {
            builds.put(bundle, Variant.of(bundle));
        }
    }

    List<Step> steps(Random random) throws IOException {
        List<Step> steps = new ArrayList<>();
        for (String bundle : BUNDLES) {
            steps.add(new Step("a deploy of " + bundle, () -> deploy(bundle)));
            steps.add(new Step("a drop of " + bundle, () -> drop(bundle).run()));
            steps.add(new Step("an update of " + bundle, () -> update(bundle)));
        }
        List<byte[]> broken = List.of(
                Variant.of("delay").truncated(),
                Variant.of("delay").without("io/patchbay/delay/DelayGate.class").bytes(),
                Variant.of("delay").unresolvable().bytes(),
                Variant.of("delay")
                        .header("Bundle-Activator", "no.such.Activator")
                        .bytes(),
                Variant.fixture(DELAY, "delay", Trait.FAILS_TO_ACTIVATE).bytes(),
                Variant.fixture(DELAY, "delay", Trait.FAILS_TO_CREATE).bytes(),
                Variant.fixture(DELAY, "delay", Trait.LACKS_JITTER).bytes());
        for (byte[] jar : broken) {
            steps.add(new Step("a deploy of broken jar " + broken.indexOf(jar), () -> deployBroken(jar)));
        }
        steps.add(new Step("a drop of a broken jar", () -> dropBroken(broken.get(random.nextInt(broken.size())))));
        return steps;
    }

    /** Replaces a bundle in any of the three ways. */
    void replace(String bundle, Random random) throws Exception {
        switch (random.nextInt(3)) {
            case 0 -> deploy(bundle);
            case 1 -> drop(bundle).run();
            default -> update(bundle);
        }
    }

    /** Puts a new build into {@code deploy/}, and returns the wait for it to run. */
    Work drop(String bundle) throws Exception {
        Files.move(nextBuild(bundle), kept(bundle), StandardCopyOption.ATOMIC_MOVE);
        return () -> {
            // The folder's two polls take this long, so asking sooner would only cost time.
            Thread.sleep(300);
            awaitBuild(bundle, "through deploy/");
        };
    }

    /** Waits until no bundle has an earlier build beside it. */
    void settleAll() throws Exception {
        for (String bundle : BUNDLES) {
            settle(bundle);
        }
    }

    private void deploy(String bundle) throws Exception {
        Path jar = nextBuild(bundle);
        container.deploy(jar);
        toBeKept.put(bundle, Files.readAllBytes(jar));
        awaitBuild(bundle, "by deploy");
    }

    private void update(String bundle) throws Exception {
        String lines = "update %1$s %2$s\nrefresh %1$s"
                .formatted(settle(bundle), nextBuild(bundle).toUri());
        excuses.duringUpdate(bundle, () -> container.shell(lines).succeeded());
        awaitBuild(bundle, "by Bundle.update");
    }

    private void deployBroken(byte[] jar) throws Exception {
        String before = settle("delay");
        Path file = Files.write(folder.resolve("offered.jar"), jar);
        container.command("deploy", file.toString()).failed(1, "offered.jar was refused");
        assertEquals(before, settle("delay"));
        report.count("steps: broken jars", 1);
    }

    private void dropBroken(byte[] jar) throws Exception {
        String before = settle("delay");
        Path file = Files.move(Files.write(folder.resolve("broken.jar"), jar), container.file("deploy/broken.jar"));
        container.await("the jar is refused", status -> status.refuses("broken.jar"));
        Files.delete(file);
        container.await("the refusal has gone", status -> !status.refuses("broken.jar"));
        assertEquals(before, settle("delay"));
        report.count("steps: broken jars", 1);
    }

    private Path nextBuild(String bundle) throws Exception {
        settle(bundle);
        return Files.write(
                folder.resolve("next.jar"),
                builds.get(bundle).version("1.7." + ++version).bytes());
    }

    private void awaitBuild(String bundle, String way) throws Exception {
        Await.until(
                bundle + " 1.7." + version + " is in use",
                () -> container.status().drivers().stream()
                        .filter(driver -> driver.bundle().equals("io.patchbay." + bundle))
                        .toList(),
                drivers -> drivers.stream()
                        .anyMatch(driver -> driver.active() && driver.version().equals("1.7." + version)));
        report.count("swaps", 1);
        report.count("swaps: " + way, 1);
    }

    /** Waits for the last swap of a bundle to be over, and returns the bundle's id. */
    private String settle(String bundle) throws Exception {
        byte[] jar = toBeKept.remove(bundle);
        if (jar != null) {
            Await.until(
                    "the deployed jar is kept",
                    () -> Files.exists(kept(bundle)) && Arrays.equals(jar, Files.readAllBytes(kept(bundle))));
        }
        return container.bundleId("io.patchbay." + bundle);
    }

    private Path kept(String bundle) {
        return container.file("deploy/io.patchbay." + bundle + ".jar");
    }
}
