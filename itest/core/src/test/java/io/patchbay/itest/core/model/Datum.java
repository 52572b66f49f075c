package io.patchbay.itest.core.model;

import java.util.ArrayList;
import java.util.List;

/** One byte. Its value is unique among the bytes that go its way in an episode, so wherever it turns up it can be told. */
final class Datum {
    final int id;
    final Wire origin;

    /** The first id and the length of the write that it was part of. */
    final int packet;

    final int packetLength;

    /** The number of the step in which it was sent. */
    final int step;

    final List<Wire> arrivedAt = new ArrayList<>();

    /** Whether something has happened that allows it to be lost. */
    boolean excused;

    Datum(int id, Wire origin, int packet, int packetLength, int step) {
        this.id = id;
        this.origin = origin;
        this.packet = packet;
        this.packetLength = packetLength;
        this.step = step;
    }

    @Override
    public String toString() {
        return "byte " + id + " of " + origin.name();
    }
}
