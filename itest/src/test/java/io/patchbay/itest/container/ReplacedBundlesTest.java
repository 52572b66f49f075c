package io.patchbay.itest.container;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Variant;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the framework and its services keep of bundles that have gone. */
@Tag("container")
class ReplacedBundlesTest {
    private static final int SWAPS = 5;

    @ParameterizedTest
    @ValueSource(strings = {"org.apache.felix.framework.BundleImpl", "ScrLogManager$ScrLoggerFacade"})
    void swapsLeaveNoneOfTheseBehind(String type, @TempDir Path home) throws Exception {
        try (Container container = Container.start(home)) {
            Path jar = Variant.jarOf("delay");
            container.deploy(jar);
            long before = container.jvm().instancesOf(type);
            assertTrue(before > 0);
            for (int i = 0; i < SWAPS; i++) {
                container.deploy(jar);
            }
            Await.until("no more than " + before, () -> container.jvm().instancesOf(type), now -> now <= before);
        }
    }
}
