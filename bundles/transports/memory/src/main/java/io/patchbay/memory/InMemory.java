package io.patchbay.memory;

import io.patchbay.api.driver.Conduit;
import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.driver.StageContext;

/** The options that the in-memory kinds share. */
final class InMemory {
    static final Option<Long> PACKET = Option.size(
                    "packet", "Makes it carry packets; a route cuts a stream to this size for it.")
            .optional()
            .live();
    static final Option<Long> BUFFER = Option.buffer("256KiB", "The most that may wait to be read.");

    private InMemory() {}

    static Shape shape(Options options, Shape otherwise) {
        return options.find(PACKET).map(Shape::packets).orElse(otherwise);
    }

    static Conduit conduit(StageContext context, Options options) {
        return new Conduit(context.framing(), options.get(BUFFER).intValue());
    }
}
