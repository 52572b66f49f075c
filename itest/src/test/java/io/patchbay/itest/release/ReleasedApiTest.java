package io.patchbay.itest.release;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.api.Compatibility;
import io.patchbay.itest.docs.ShippedJars;
import io.patchbay.itest.harness.Launcher;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a release exports and declares is still there. */
class ReleasedApiTest extends ReleaseFixture {
    @Test
    void everyExportedPackageIsCompatibleAndHasTheVersionThatItsChangesNeed() throws Exception {
        assertEquals(List.of(), Compatibility.faults(release.checkout(), Launcher.CHECKOUT));
    }

    @Test
    void everyKindOptionChoiceKeyAndDefaultIsKept() throws Exception {
        assertEquals(List.of(), breaks(factsOf(release.distribution()), factsOf(Launcher.DISTRIBUTION)));
    }

    @Test
    void aLostOptionOrChoiceAChangedDefaultAndANewDemandAreNoticed() throws Exception {
        List<String> released = factsOf(release.distribution());
        List<String> lost = List.of(
                "the option follow of file (driver file) exists",
                "the option mode of file (driver file) may be append",
                "the option baud of serial (driver serial) is by default 9600");
        assertTrue(released.containsAll(lost), released::toString);
        List<String> changed = new ArrayList<>(released);
        changed.removeAll(lost);
        changed.remove("tcp (driver tcp) requires the argument address");
        changed.add("echo (driver echo) requires the option size");
        changed.add("new (driver new) requires the option size");

        assertEquals(
                Stream.concat(
                                lost.stream().map(fact -> "no longer true: " + fact),
                                Stream.of("new: echo (driver echo) requires the option size"))
                        .sorted()
                        .toList(),
                breaks(released, changed));
    }

    private static List<String> breaks(List<String> released, List<String> current) {
        Stream<String> lost = released.stream()
                .filter(fact -> !fact.contains(Declared.REQUIRES) && !current.contains(fact))
                .map(fact -> "no longer true: " + fact);
        Stream<String> demanded = current.stream()
                .filter(fact -> fact.contains(Declared.REQUIRES) && !released.contains(fact))
                .filter(fact -> released.contains(fact.substring(0, fact.indexOf(Declared.REQUIRES)) + " exists"))
                .map(fact -> "new: " + fact);
        return Stream.concat(lost, demanded).sorted().toList();
    }

    /** Each distribution is read with its own API, since that holds the options that several kinds share. */
    private static List<String> factsOf(Path distribution) throws Exception {
        List<URL> path = new ArrayList<>();
        List<String> drivers = new ArrayList<>();
        path.add(Declared.class.getProtectionDomain().getCodeSource().getLocation());
        for (Path jar : ShippedJars.list(distribution)) {
            path.add(jar.toUri().toURL());
            drivers.addAll(ShippedJars.driversIn(jar));
        }
        try (var loader = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            var declared = (Callable<?>) loader.loadClass(Declared.class.getName())
                    .getConstructor(List.class)
                    .newInstance(drivers);
            return ((List<?>) declared.call()).stream().map(String.class::cast).toList();
        }
    }
}
