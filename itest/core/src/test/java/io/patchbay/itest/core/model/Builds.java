package io.patchbay.itest.core.model;

import io.patchbay.api.driver.Driver;
import io.patchbay.delay.DelayDriver;
import io.patchbay.faults.SliceDriver;
import io.patchbay.faults.StallDriver;
import io.patchbay.pace.PaceDriver;
import io.patchbay.rate.RateDriver;
import io.patchbay.registry.Registry;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;

/** The drivers in the registry, each of which can be replaced by a new build, with or without a gap. */
final class Builds {
    private final List<Supplier<Driver>> makers;
    private final List<Driver> running = new ArrayList<>();
    private final Registry registry;
    private int missing = -1;

    Builds(Registry registry, ModelDrivers model) {
        this.registry = registry;
        makers = List.of(
                () -> model.endpoint(false),
                () -> model.endpoint(true),
                ModelDrivers::hello,
                DelayDriver::new,
                RateDriver::new,
                PaceDriver::new,
                SliceDriver::new,
                StallDriver::new);
        makers.forEach(maker -> running.add(maker.get()));
        running.forEach(registry::add);
    }

    /** Returns what it did, in words. */
    String swap(Random random) {
        restore();
        int index = random.nextInt(makers.size());
        Driver old = running.set(index, makers.get(index).get());
        missing = index;
        boolean gap = random.nextBoolean();
        if (!gap) {
            restore();
        }
        registry.remove(old);
        return (gap ? "take away " : "swap ") + old.declaration().kind();
    }

    /** Ends a gap. */
    void restore() {
        if (missing >= 0) {
            registry.add(running.get(missing));
            missing = -1;
        }
    }
}
