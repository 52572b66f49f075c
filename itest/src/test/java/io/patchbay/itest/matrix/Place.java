package io.patchbay.itest.matrix;

import io.patchbay.api.Direction;

/** Where a chain is put to work. */
enum Place {
    FROM(Direction.BOTH),
    TO(Direction.BOTH),
    CHANNEL(Direction.BOTH),
    /** As the {@code from} of a route whose {@code to} can only be written. */
    SOURCE(Direction.READ),
    /** In a route whose other side can only be read: as {@code to}, unless it listens. */
    SINK(Direction.WRITE);

    /** The directions of the chain that are used, if its endpoint has them. */
    final Direction used;

    Place(Direction used) {
        this.used = used;
    }
}
