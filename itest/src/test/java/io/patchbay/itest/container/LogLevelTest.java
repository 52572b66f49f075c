package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Outcome.assertContains;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Variant;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The levels of the log, which Pax Logging hands to loggers that the JDK holds only weakly. */
@Tag("container")
class LogLevelTest {
    @Test
    void collectionsDuringTheStartDoNotCostTheLogItsLevel(@TempDir Path home) throws Exception {
        Launcher launcher = new Launcher(home).withoutStarter().with("JAVA_OPTS", "-XX:+UseSerialGC -Xmn2m");
        try (Container container = Container.start(launcher)) {
            container.deploy(Variant.jarOf("delay"));
            assertContains(container.child().err(), "INFO  io.patchbay.delay");
        }
    }
}
