package io.patchbay.itest.release;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Status;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the tests of a subclass once for each release, after that has been built. */
@Tag("release")
@ParameterizedClass(name = "release {0}")
@MethodSource("io.patchbay.itest.release.Release#all")
abstract class ReleaseFixture {
    @Parameter
    Release release;

    @BeforeParameterizedClassInvocation
    static void build(Release release) throws Exception {
        release.build();
    }

    /** Deploys the release's jar of a bundle, and waits until no stage runs another build. */
    void swapToReleased(Container container, String bundle) throws Exception {
        container.deploy(release.jarOf(bundle));
        awaitOnly(container, bundle, release.version());
    }

    /** Goes back to the distribution's jar, and waits until no stage runs another build. */
    static void swapToCurrent(Container container, String bundle) throws Exception {
        container.command("undeploy", bundle).succeeded();
        awaitOnly(container, bundle, Launcher.VERSION);
    }

    static void removeRoutes(Container container) throws IOException {
        for (Status.Route route : container.status().routes()) {
            container.command("route", "rm", route.name()).succeeded();
        }
    }

    private static void awaitOnly(Container container, String bundle, String version) throws Exception {
        String name = "io.patchbay." + bundle;
        container.bundleId(name);
        assertEquals(
                List.of(version),
                container.status().drivers().stream()
                        .filter(driver -> driver.bundle().equals(name))
                        .map(Status.Driver::version)
                        .distinct()
                        .toList(),
                "the builds of " + name);
    }
}
