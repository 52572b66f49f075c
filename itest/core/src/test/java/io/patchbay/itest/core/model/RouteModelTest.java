package io.patchbay.itest.core.model;

import io.patchbay.registry.Registry;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

/**
 * Whole routes on the simulated clock, under random writes, ends, resets, edits, swaps and removals, against a {@link Model} of what
 * must arrive and how it must end. {@code -Dmodel.steps} sets how long it runs, and {@code -Dmodel.seed} the seed of the first episode;
 * a failure names its episode's seed and tells its whole story.
 */
class RouteModelTest {
    private static final long STEPS = Long.getLong("model.steps", 20_000);
    private static final long SEED = Long.getLong("model.seed", 1);

    private final Logger log = Logger.getLogger("io.patchbay");
    private Episode episode;

    @Test
    void everyRouteDeliversWhatItMustAndEndsAsItMust() throws IOException {
        Handler errors = new InternalErrors();
        log.setUseParentHandlers(false);
        log.addHandler(errors);
        try (Registry registry = Registry.start(1, Map.of())) {
            // Peers here pause for longer than real ones, and no limit is to run out for that.
            registry.setLimits(registry.limits()
                    .withGrace(Duration.ofSeconds(20))
                    .withDrainTime(Duration.ofMinutes(1))
                    .withDriverWait(Duration.ofHours(1)));
            Builds builds = new Builds(registry, new ModelDrivers(() -> episode.network()));
            long steps = 0;
            for (long seed = SEED; steps < STEPS; seed++) {
                episode = new Episode(registry, builds, seed);
                steps += episode.run();
            }
        } finally {
            log.removeHandler(errors);
            log.setUseParentHandlers(true);
        }
    }

    /** The registry survives its own bugs and those of drivers, and only logs them. */
    private final class InternalErrors extends Handler {
        @Override
        public void publish(LogRecord entry) {
            episode.network().require(entry.getThrown() == null, entry.getMessage() + ": " + entry.getThrown());
        }

        @Override
        public void flush() {
            // It keeps nothing.
        }

        @Override
        public void close() {
            // It keeps nothing.
        }
    }
}
