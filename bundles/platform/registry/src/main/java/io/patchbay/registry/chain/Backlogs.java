package io.patchbay.registry.chain;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.registry.buffer.PooledBacklog;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A backlog for each direction, made when it is first asked for, since most are never needed. */
final class Backlogs {
    private final Pipeline pipeline;
    private @Nullable PooledBacklog reads;
    private @Nullable PooledBacklog writes;

    Backlogs(Pipeline pipeline) {
        this.pipeline = pipeline;
    }

    PooledBacklog of(Direction direction) {
        if (direction == Direction.BOTH) {
            throw new IllegalArgumentException("a backlog is for one direction");
        } else if (direction == Direction.READ) {
            reads = reads == null ? newBacklog() : reads;
            return reads;
        }
        writes = writes == null ? newBacklog() : writes;
        return writes;
    }

    boolean holds(Direction direction) {
        return (direction.includes(Direction.READ) && reads != null && !reads.isEmpty())
                || (direction.includes(Direction.WRITE) && writes != null && !writes.isEmpty());
    }

    long size() {
        return (reads == null ? 0 : reads.size()) + (writes == null ? 0 : writes.size());
    }

    /** Reads a piece from a slot, up to a total of {@code limit}. */
    int fill(Slot source, int limit) {
        try {
            return of(Direction.READ).fill(source, limit);
        } catch (IOException e) {
            throw new IllegalStateException("a slot never throws", e);
        }
    }

    /** Writes as much to a slot as that takes. */
    void send(Slot sink) {
        try {
            int count = 0;
            while (count != Channel.NOT_NOW && holds(Direction.WRITE)) {
                count = of(Direction.WRITE).send(sink, Integer.MAX_VALUE);
            }
        } catch (IOException e) {
            throw new IllegalStateException("a slot never throws", e);
        }
    }

    void discard(Direction direction) {
        if (reads != null && direction.includes(Direction.READ)) {
            reads.clear();
        }
        if (writes != null && direction.includes(Direction.WRITE)) {
            writes.clear();
        }
    }

    /** Gives all that it holds to others that have not been used yet. */
    void moveTo(Backlogs others) {
        others.reads = reads;
        others.writes = writes;
        reads = null;
        writes = null;
    }

    private PooledBacklog newBacklog() {
        return new PooledBacklog(pipeline.engine().pool(), pipeline.owner.loop(), pipeline.framing());
    }
}
