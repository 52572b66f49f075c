package io.patchbay.itest.net;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Namespace;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the suites that change addresses, routes and names, each in a JVM and a network namespace of its own. */
@Tag("eth")
@Tag("peers")
class UdpNetworkTest {
    @Test
    void udpRidesOutOutages() throws Exception {
        assertEquals("9 passed", run(UdpOutageSuite.class));
    }

    @Test
    void udpFollowsTheNameOfItsTarget(@TempDir Path folder) throws Exception {
        assertEquals("6 passed", run(UdpNameSuite.class, folder.resolve("hosts").toString()));
    }

    private static String run(Class<?> suite, String... arguments) throws Exception {
        try (Namespace inside = new Namespace();
                Child child = inside.start(suite, arguments)) {
            child.process().waitFor(); // The suites take longer than a single wait may.
            return child.awaitExit().succeeded().strip();
        }
    }
}
