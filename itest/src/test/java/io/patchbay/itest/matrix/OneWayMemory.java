package io.patchbay.itest.matrix;

import io.patchbay.api.Direction;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.registry.Registry;
import java.io.IOException;
import java.util.List;

/** A driver of the kind {@code memory} that goes one way, and is named after that: {@code driver=read} or {@code driver=write}. */
record OneWayMemory(Driver memory, Direction way) implements Driver {
    /** Adds the drivers to a registry, with both of these ahead of the real {@code memory}, which so stays the default. */
    static void install(List<Driver> drivers, Registry registry) {
        for (Driver driver : drivers) {
            if (driver.declaration().kind().equals("memory")) {
                registry.add(new OneWayMemory(driver, Direction.READ));
                registry.add(new OneWayMemory(driver, Direction.WRITE));
            }
            registry.add(driver);
        }
    }

    @Override
    public Declaration declaration() {
        return memory.declaration().withDriver(way.name());
    }

    @Override
    public Shape shape(Options options) {
        return memory.shape(options).only(way);
    }

    @Override
    public Stage create(StageContext context, Options options) throws IOException {
        return memory.create(context, options);
    }
}
