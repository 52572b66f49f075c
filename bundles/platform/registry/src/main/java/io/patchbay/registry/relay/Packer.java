package io.patchbay.registry.relay;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.UnitView;
import io.patchbay.registry.chain.Pipeline;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;

/** Cuts a stream into packets of at most a size, and between its units if it has a {@link UnitView}. */
final class Packer {
    private static final int MAX_UNIT = 4096;
    private static final byte[] NOTHING = {};

    private final Pipeline source;

    /** The last size of unit that was told, which holds while the stage that told it has no driver. */
    private int known = 1;

    /** The start of a unit whose rest has not come yet. */
    private byte[] carried = NOTHING;

    Packer(Pipeline source) {
        this.source = source;
    }

    /** Reads the next packet into an empty buffer, and answers as a stage does. A broken unit at the very end goes as it is. */
    int read(ByteBuffer into, int size) throws ChannelException {
        int unit = unitSize();
        int count = source.read(into.limit(Math.max(unit, size - size % unit)).put(carried));
        if (count == NOT_NOW || (count == END && carried.length == 0)) {
            return count;
        }
        int whole = count == END ? into.position() : into.position() - into.position() % unit;
        carried = whole == into.position() && carried.length == 0 ? carried : new byte[into.position() - whole];
        into.get(whole, carried).position(whole);
        return whole == 0 ? read(into.clear(), size) : whole;
    }

    /** Gives up the start of a unit that it was keeping. */
    ByteBuffer takeRest() {
        byte[] rest = carried;
        carried = NOTHING;
        known = 1;
        return ByteBuffer.wrap(rest);
    }

    private int unitSize() {
        try {
            Optional<UnitView> view = source.find(UnitView.class);
            known = view.isPresent()
                    ? Math.max(carried.length + 1, Math.min(view.get().unitSize(), MAX_UNIT))
                    : known;
        } catch (IOException | RuntimeException e) {
            // Its stage is failing, which the read will show.
        }
        return known;
    }
}
