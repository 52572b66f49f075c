package io.patchbay.itest.features;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Launcher;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("plain")
class FeaturesTest {
    /** Karaf's verify goal resolves each feature by itself, so with this it shows that each family stands alone. */
    @Test
    void theWholeIsTheFamiliesAndEachNeedsOnlyTheCore() throws Exception {
        Features features = Features.read();
        List<String> families = Stream.of(Family.values()).map(Family::feature).toList();
        assertEquals(families, features.named("patchbay").needs());
        for (String family : families) {
            assertEquals(List.of("patchbay-core"), features.named(family).needs(), family);
        }
    }

    @Test
    void theDistributionHasExactlyTheBundlesThatTheFeaturesName() throws Exception {
        List<Path> listed = Features.read().bundles().stream()
                .map(Features.Artifact::jar)
                .sorted()
                .toList();

        try (Stream<Path> shipped = Files.list(Launcher.DISTRIBUTION.resolve("bundles"))) {
            assertEquals(
                    listed, shipped.sorted().toList(), "features.xml and features/pom.xml must name the same bundles");
        }
    }

    @Test
    void theManualListsEveryFeature() throws Exception {
        List<String> listed = Pattern.compile("(?m)^\\| `(patchbay[a-z-]*)` \\|")
                .matcher(Files.readString(Launcher.CHECKOUT.resolve("docs/karaf.md")))
                .results()
                .map(row -> row.group(1))
                .toList();
        assertEquals(List.copyOf(Features.read().byName().keySet()), listed);
    }
}
