package io.patchbay.registry.chain;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The earlier bases of one chain, oldest first. Each stays until it is closed and its input has been read. */
final class RetiringBases {
    /** No further base opens while there are this many. */
    private static final int MOST = 8;

    private final List<RetiringBase> bases = new ArrayList<>(1);
    private final Unwritten unwritten;
    private int packetSize = Framing.MAX_PACKET;
    private @Nullable ChannelException loss;

    RetiringBases(ChainEnvironment chain, Framing framing) {
        unwritten = new Unwritten(chain, framing);
    }

    Unwritten unwritten() {
        return unwritten;
    }

    void add(RetiringBase base) {
        bases.add(base);
    }

    /** The chain has a new endpoint. If that carries packets, a stream that earlier ones left is cut to {@code size}. */
    void reframe(Framing framing, int size) {
        packetSize = size;
        unwritten.reframe(framing, size);
    }

    void advance() {
        for (int i = 0; i < bases.size(); i++) {
            RetiringBase base = bases.get(i);
            base.advance();
            loss = loss == null ? base.loss() : loss;
            if (base.isClosed() && !base.held().holds(Direction.READ)) {
                bases.remove(i--);
            }
        }
    }

    /** Answers as a link does, with {@code END} while none of them has more to give. */
    int read(ByteBuffer into, Framing framing) {
        for (int i = 0; i < bases.size(); i++) {
            RetiringBase base = bases.get(i);
            int count = base.held().take(Direction.READ, into, framing, packetSize);
            if (count != NOT_NOW || base.isGiving()) {
                return count;
            }
        }
        return END;
    }

    boolean hasInput() {
        return any(base -> base.isGiving() || base.held().holds(Direction.READ));
    }

    boolean holds(Direction direction) {
        return (direction.includes(Direction.WRITE) && !unwritten.isEmpty())
                || any(base -> base.held().holds(direction)
                        || base.slots().stream().anyMatch(slot -> slot.held().holds(direction)));
    }

    boolean isWriting() {
        return any(RetiringBase::isWriting);
    }

    boolean areClosed() {
        return !any(base -> !base.isClosed());
    }

    /** Whether the next base must wait. */
    boolean areInTheWay() {
        return bases.size() >= MOST || any(RetiringBase::isInTheWay);
    }

    /** The first loss of data that an edit caused. */
    Optional<ChannelException> loss() {
        return Optional.ofNullable(loss);
    }

    Stream<Slot> slots() {
        return bases.stream().flatMap(base -> base.slots().stream());
    }

    /** Returns how many bytes were discarded. */
    long discardInput() {
        return bases.stream()
                .mapToLong(base -> base.held().discard(Direction.READ))
                .sum();
    }

    void stopInput() {
        bases.forEach(RetiringBase::stopInput);
    }

    void hurry() {
        bases.forEach(RetiringBase::hurry);
    }

    void close(boolean abort) {
        bases.forEach(base -> base.close(abort));
        discardInput();
        bases.clear();
    }

    private boolean any(Predicate<RetiringBase> test) {
        for (int i = 0; i < bases.size(); i++) {
            if (test.test(bases.get(i))) {
                return true;
            }
        }
        return false;
    }
}
