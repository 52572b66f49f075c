package io.patchbay.itest.features;

import static org.junit.jupiter.api.Assertions.assertFalse;

import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Variant;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("container")
class BareFelixTest {
    @TempDir
    Path folder;

    @Test
    void theCoreWithTcpAndDelayJoinsARunningFelixWhereDelayIsUpdatedUnderTraffic() throws Exception {
        try (BareFelix felix = new BareFelix(folder);
                Server echo = Server.echo(0)) {
            felix.installScrAndConfigAdmin();
            felix.install("api", "registry", "routes", "tcp", "delay");
            int port = felix.awaitOpen(felix.listen("slow", echo.endpoint() + " | delay 50ms"));

            try (NumberedStream stream = new NumberedStream(port)) {
                for (String version : new String[] {"7.0.1", "7.0.2", "7.0.3"}) {
                    stream.awaitProgress();
                    Path build = Variant.of("delay").version(version).writeIn(folder);
                    Outcome.assertContains(felix.update("delay", build), "io.patchbay.delay " + version);
                }
                felix.jvm().awaitOneBuildOf("io.patchbay.delay");
                stream.assertWhole();
            }
            Loopback.assertEchoes(port);
        }
    }

    @ParameterizedTest
    @EnumSource
    void anyFamilyCanBeLeftOutAndAddedLater(Family missing) throws Exception {
        Features features = Features.read();
        Set<Family> rest = EnumSet.complementOf(EnumSet.of(missing));
        try (BareFelix felix = new BareFelix(folder);
                Probes probes = new Probes(felix, folder)) {
            felix.installScrAndConfigAdmin();
            // SLF4J, for Jetty and pcap4j.
            felix.install("pax-logging-api");
            felix.install(features.named("patchbay-core"));
            for (Family family : rest) {
                felix.install(features.named(family.feature()));
            }
            // The probes' way in, if the transports are missing. It exports nothing, so it can help no other bundle.
            felix.install("tcp");

            probes.store();
            for (Family family : rest) {
                probes.assertWorks(family);
            }
            assertFalse(probes.isOpen(missing), "its route waits");

            felix.install(features.named(missing.feature()));
            probes.assertWorks(missing);
        }
    }
}
