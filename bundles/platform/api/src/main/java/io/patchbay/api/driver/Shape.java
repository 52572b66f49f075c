package io.patchbay.api.driver;

import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an endpoint carries, and which ways. */
public final class Shape {
    /** A byte stream, both ways. */
    public static final Shape STREAM = new Shape(Framing.STREAM, 0, 0, Direction.BOTH);

    /** In a route, whatever the opposite chain carries; elsewhere a stream. */
    public static final Shape EITHER = new Shape(null, Framing.MAX_PACKET, Framing.MAX_PACKET, Direction.BOTH);

    private enum Trait {
        REPEATABLE,
        EXCLUSIVE,
        WITHOUT_PEER
    }

    private final @Nullable Framing framing;
    private final int packetSize;
    private final int largest;
    private final Direction direction;
    private final Set<Trait> traits;

    private Shape(@Nullable Framing framing, int packetSize, int largest, Direction direction) {
        this(framing, packetSize, largest, direction, Set.of());
    }

    private Shape(@Nullable Framing framing, int packetSize, int largest, Direction direction, Set<Trait> traits) {
        this.traits = traits;
        this.framing = framing;
        this.packetSize = packetSize;
        this.largest = largest;
        this.direction = direction;
    }

    /** Packets, both ways. A route that feeds it a stream cuts that into packets of at most {@code size} bytes. */
    public static Shape packets(long size) {
        if (size < 1 || size > Framing.MAX_PACKET) {
            throw new IllegalArgumentException("a packet size is from 1B to " + Framing.MAX_PACKET / 1024 + "KiB");
        }
        return new Shape(Framing.PACKETS, (int) size, Framing.MAX_PACKET, Direction.BOTH);
    }

    /** This shape for an endpoint that can only be read, or only written. */
    public Shape only(Direction way) {
        return new Shape(framing, packetSize, largest, way, traits);
    }

    /** This shape for an endpoint that cannot send packets of more than {@code bytes}. A channel refuses those. */
    public Shape upTo(int bytes) {
        return new Shape(framing, packetSize, Math.min(bytes, Framing.MAX_PACKET), direction, traits);
    }

    /**
     * This shape for a source that gives its data from the beginning each time that it opens, and then ends, as a file does. When
     * an edit makes a route run again, a file that is written from such a source is begun afresh. One that is written from any
     * other source is continued, since what it holds cannot be had again.
     */
    public Shape repeatable() {
        return with(Trait.REPEATABLE);
    }

    /**
     * This shape for an endpoint that can be open only once at a time, as a serial port can. Behind a listener it serves clients
     * in turn, and after an edit it is closed before its successor opens.
     */
    public Shape exclusive() {
        return with(Trait.EXCLUSIVE);
    }

    /** This shape for an endpoint that answers by itself, as a protocol server does, so that a layer has nobody to shake hands with. */
    public Shape withoutPeer() {
        return with(Trait.WITHOUT_PEER);
    }

    /** False after {@link #withoutPeer}. */
    public boolean hasPeer() {
        return !traits.contains(Trait.WITHOUT_PEER);
    }

    /** See {@link #repeatable}. */
    public boolean isRepeatable() {
        return traits.contains(Trait.REPEATABLE);
    }

    /** See {@link #exclusive}. */
    public boolean isExclusive() {
        return traits.contains(Trait.EXCLUSIVE);
    }

    /** See {@link #upTo}. */
    public int largestPacket() {
        return largest;
    }

    /** Empty for {@link #EITHER}. */
    public Optional<Framing> framing() {
        return Optional.ofNullable(framing);
    }

    /** See {@link #packets}. */
    public int packetSize() {
        return packetSize;
    }

    /** The ways that data can go. */
    public Direction direction() {
        return direction;
    }

    private Shape with(Trait trait) {
        Set<Trait> all = EnumSet.of(trait);
        all.addAll(traits);
        return new Shape(framing, packetSize, largest, direction, all);
    }
}
