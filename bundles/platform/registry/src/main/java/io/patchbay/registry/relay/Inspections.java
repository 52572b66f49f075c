package io.patchbay.registry.relay;

import io.patchbay.registry.chain.ChainTask;
import io.patchbay.registry.chain.Engine;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Has drivers look at what a route's stages will need, off the loop, and again each second for as long as something is amiss. */
final class Inspections {
    private static final long PAUSE = Duration.ofSeconds(1).toNanos();
    private static final long NEVER = Long.MAX_VALUE;

    private final ChainTask route;
    private @Nullable RoutePlan plan;
    private long nextAt = NEVER;

    Inspections(ChainTask route) {
        this.route = route;
    }

    void start(RoutePlan inspected) {
        plan = inspected;
        nextAt = NEVER;
        Engine engine = route.engine();
        engine.blocking().execute(() -> {
            if (!inspected.inspect(engine.table(), engine.directory()).isEmpty()) {
                route.loop().execute(() -> {
                    nextAt = route.loop().now() + PAUSE;
                    route.schedule();
                });
            }
        });
    }

    void step() {
        if (plan != null && nextAt != NEVER && route.reached(nextAt)) {
            start(plan);
        }
    }
}
