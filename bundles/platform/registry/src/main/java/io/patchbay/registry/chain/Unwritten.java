package io.patchbay.registry.chain;

import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import java.util.ArrayDeque;
import java.util.Deque;

/** What endpoints had taken and not yet passed on when they failed. Their successor is given that before anything else. */
final class Unwritten {
    private final Deque<Backlogs> parts = new ArrayDeque<>(1);
    private final ChainEnvironment chain;

    private Framing framing;
    private int packetSize = Framing.MAX_PACKET;

    Unwritten(ChainEnvironment chain, Framing framing) {
        this.chain = chain;
        this.framing = framing;
    }

    boolean isEmpty() {
        return parts.isEmpty();
    }

    /** Takes over an endpoint's backlog, which is older than whatever that endpoint has not been given yet. */
    void rescue(Backlogs held) {
        Backlogs part = new Backlogs(chain, framing);
        held.appendTo(part, Direction.WRITE, packetSize);
        if (part.holds(Direction.WRITE)) {
            parts.addFirst(part);
        }
    }

    /** Writes as much as the sink takes. If that fails, more may be rescued in the middle of this call. */
    void send(GuardedLink sink) {
        Backlogs first = parts.element();
        first.send(sink);
        if (!first.holds(Direction.WRITE)) {
            parts.remove(first);
        }
    }

    /** Converts it for a chain that is to carry something else; see {@link Backlogs#take}. */
    void reframe(Framing next, int nextPacketSize) {
        framing = next;
        packetSize = nextPacketSize;
        Backlogs all = new Backlogs(chain, framing);
        parts.forEach(part -> part.appendTo(all, Direction.WRITE, packetSize));
        parts.clear();
        rescue(all);
    }

    /** Returns how many bytes were discarded. */
    long discard() {
        long bytes =
                parts.stream().mapToLong(part -> part.discard(Direction.WRITE)).sum();
        parts.clear();
        return bytes;
    }
}
