package io.patchbay.registry.relay;

import io.patchbay.api.Direction;
import io.patchbay.registry.chain.Incident;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.loop.Loop;

/** The two chains of a connection, and the flow each way between them. */
record ChainPair(Pipeline from, Pipeline to, Flow inward, Flow outward) {
    static ChainPair of(Pipeline from, Pipeline to, Loop loop, RouteRecord record) {
        return new ChainPair(
                from, to, new Flow(loop, from, to, record.bytesIn()), new Flow(loop, to, from, record.bytesOut()));
    }

    Pipeline opposite(Pipeline chain) {
        return chain.equals(from) ? to : from;
    }

    /** The flow that reads that chain. */
    Flow flowFrom(Pipeline chain) {
        return chain.equals(from) ? inward : outward;
    }

    boolean isRead(Pipeline chain) {
        return chain.hasInput() && opposite(chain).hasOutput();
    }

    boolean hasFailed() {
        return from.failure() != null || to.failure() != null;
    }

    boolean isKeepingBack() {
        return from.isKeepingBack() || to.isKeepingBack();
    }

    boolean hasHad(Incident incident) {
        return from.hasHad(incident) || to.hasHad(incident);
    }

    long transfers() {
        return from.transfers(Direction.BOTH) + to.transfers(Direction.BOTH);
    }

    /** Takes note of an edit. */
    void refresh() {
        inward.refresh();
        outward.refresh();
    }

    void close(boolean abort) {
        from.close(abort);
        to.close(abort);
    }
}
