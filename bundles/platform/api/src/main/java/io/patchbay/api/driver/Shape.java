package io.patchbay.api.driver;

import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What an endpoint carries, and which ways. */
public final class Shape {
    /** A byte stream, both ways. */
    public static final Shape STREAM = new Shape(Framing.STREAM, 0, 0, Direction.BOTH);

    /** In a route, whatever the opposite chain carries; elsewhere a stream. */
    public static final Shape EITHER = new Shape(null, Framing.MAX_PACKET, Framing.MAX_PACKET, Direction.BOTH);

    private final @Nullable Framing framing;
    private final int packetSize;
    private final int largest;
    private final Direction direction;
    private final boolean repeatable;
    private final boolean exclusive;

    private Shape(@Nullable Framing framing, int packetSize, int largest, Direction direction) {
        this(framing, packetSize, largest, direction, false, false);
    }

    private Shape(
            @Nullable Framing framing,
            int packetSize,
            int largest,
            Direction direction,
            boolean repeatable,
            boolean exclusive) {
        this.repeatable = repeatable;
        this.exclusive = exclusive;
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
        return new Shape(framing, packetSize, largest, way, repeatable, exclusive);
    }

    /** This shape for an endpoint that cannot send packets of more than {@code bytes}. A channel refuses those. */
    public Shape upTo(int bytes) {
        return new Shape(framing, packetSize, Math.min(bytes, Framing.MAX_PACKET), direction, repeatable, exclusive);
    }

    /**
     * This shape for a source that gives its data from the beginning each time that it opens, and then ends, as a file does. When
     * an edit makes a route run again, a file that is written from such a source is begun afresh. One that is written from any
     * other source is continued, since what it holds cannot be had again.
     */
    public Shape repeatable() {
        return new Shape(framing, packetSize, largest, direction, true, exclusive);
    }

    /**
     * This shape for an endpoint that can be open only once at a time, as a serial port can. Behind a listener it serves clients
     * in turn, and after an edit it is closed before its successor opens.
     */
    public Shape exclusive() {
        return new Shape(framing, packetSize, largest, direction, repeatable, true);
    }

    /** See {@link #repeatable}. */
    public boolean isRepeatable() {
        return repeatable;
    }

    /** See {@link #exclusive}. */
    public boolean isExclusive() {
        return exclusive;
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
}
