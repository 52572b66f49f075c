package io.patchbay.api.driver;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.Direction;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A layer that holds data in its backlogs until a {@link Gate} lets it go. It takes data in as soon as it arrives, so
 * that arrival times are true, and pushes back when it holds its limit. A direction with no gate passes straight through,
 * behind whatever a predecessor left there.
 */
public final class Shaper implements Stage {
    private static final String READ_END = "io.patchbay.read-end";
    private static final String WRITE_END = "io.patchbay.write-end";

    /** Pieces moved in one call, so that a busy chain lets others run. Another turn follows. */
    static final int BATCH = 64;

    private final StageContext context;
    private final Backlog reads;
    private final Backlog writes;
    private final @Nullable Gate readGate;
    private final @Nullable Gate writeGate;
    private final long limit;

    /**
     * A shaper with a gate for each direction in the layer's {@link Scope}.
     *
     * @param limit the most bytes to hold each way
     */
    public static Shaper of(StageContext context, Options options, long limit, Function<Direction, Gate> gates) {
        Set<Direction> scope = Scope.of(context, options);
        return new Shaper(
                context,
                scope.contains(Direction.READ) ? gates.apply(Direction.READ) : null,
                scope.contains(Direction.WRITE) ? gates.apply(Direction.WRITE) : null,
                limit);
    }

    private Shaper(StageContext context, @Nullable Gate readGate, @Nullable Gate writeGate, long limit) {
        this.context = context;
        this.reads = context.backlog(Direction.READ);
        this.writes = context.backlog(Direction.WRITE);
        this.readGate = readGate;
        this.writeGate = writeGate;
        this.limit = limit;
    }

    @Override
    public void advance() throws IOException {
        for (int i = 0; i < BATCH && !writes.isEmpty(); i++) {
            int allowed = allow(writeGate, writes);
            if (allowed == NOT_NOW || passed(writeGate, writes.send(context.below(), allowed)) == NOT_NOW) {
                break;
            }
        }
        for (int i = 0; i < BATCH && readGate != null; i++) {
            int count = reads.fill(context.below(), limit);
            if (count == END) {
                arrivalOf(READ_END);
            }
            if (count < 0) {
                break;
            }
        }
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        if (!reads.isEmpty()) {
            int allowed = allow(readGate, reads);
            return allowed == NOT_NOW ? NOT_NOW : passed(readGate, reads.take(into, allowed));
        } else if (readGate == null) {
            return context.below().read(into);
        }
        Optional<Long> end = context.state().find(READ_END, Long.class);
        return end.isPresent() && allowEnd(readGate, end.get()) ? END : NOT_NOW;
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        if (writeGate != null) {
            return writes.add(from, limit);
        }
        return writes.isEmpty() ? context.below().write(from) : NOT_NOW;
    }

    @Override
    public boolean finish() throws IOException {
        long arrival = arrivalOf(WRITE_END);
        return writes.isEmpty()
                && allowEnd(writeGate, arrival)
                && context.below().finish();
    }

    private long arrivalOf(String end) {
        return context.state().get(end, Long.class, context::now);
    }

    private int allow(@Nullable Gate gate, Backlog held) throws IOException {
        return gate == null || context.isHurried() ? held.firstLength() : gate.allow(held);
    }

    private boolean allowEnd(@Nullable Gate gate, long arrival) {
        return gate == null || context.isHurried() || gate.allowEnd(arrival);
    }

    private static int passed(@Nullable Gate gate, int count) {
        if (gate != null && count >= 0) {
            gate.passed(count);
        }
        return count;
    }
}
