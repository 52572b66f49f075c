package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a driver can find out before its stage gets to work. */
class ReadinessTest extends RouteFixture {
    @Test
    void aLayerLearnsWhenTheStagesBelowHaveOpened() throws Exception {
        AtomicLong opened = new AtomicLong(-1);
        Driver slow = Drivers.layer("slow", context -> new Drivers.Through(context) {
            @Override
            public boolean isReady() {
                return context.reached(1000);
            }
        });
        Driver watcher = Drivers.layer("watcher", context -> new Drivers.Through(context) {
            @Override
            public void advance() {
                if (!context.isOpeningBelow()) {
                    opened.compareAndSet(-1, context.now());
                }
            }
        });
        try (Rig rig = new Rig(slow, watcher)) {
            rig.stream("slow | watcher");
            rig.clock().advance(Duration.ofNanos(999));
            assertEquals(-1, opened.get());
            rig.clock().advance(Duration.ofNanos(1));
            assertEquals(1000, opened.get());
        }
    }

    @Test
    void whatAnInspectionFindsFailsACheckAndShowsInStatusUntilItIsPutRight(@TempDir Path folder) throws Exception {
        Option<Path> path = Option.path("path", "What it needs.");
        registry.add(new Driver() {
            @Override
            public Declaration declaration() {
                return Declaration.layer("needs", "Needs a file.").withArgument(path);
            }

            @Override
            public void inspect(Options options, boolean accepted, Path directory) throws IOException {
                Files.size(directory.resolve(options.get(path)));
            }

            @Override
            public Stage create(StageContext context, Options options) {
                return new Drivers.Through(context);
            }
        });
        registry.changeDirectory(folder);
        Files.createFile(folder.resolve("there"));
        String from = "tcp-listen 0 | needs absent";
        assertEquals(
                "from: needs absent: no such file or directory",
                failure(ErrorCode.UNAVAILABLE, () -> registry.check(route(from, "echo")))
                        .getMessage());

        Relay relay = start(from, "echo");
        await(relay::status, status -> status.reason().contains("needs absent: no such file"));
        relay.update(route("tcp-listen 0 | needs there", "echo"));
        await(relay::status, status -> !status.reason().contains("no such file"));
    }
}
