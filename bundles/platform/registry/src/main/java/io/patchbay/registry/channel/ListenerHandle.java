package io.patchbay.registry.channel;

import io.patchbay.api.ChannelException;
import io.patchbay.api.driver.State;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.chain.Resources;
import io.patchbay.registry.plan.Plan;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The loop's side of a listener. A stage tells of a connection only by giving it, so a selection keeps one here. */
final class ListenerHandle extends Handle {
    private final Plan plan;
    private @Nullable State next;

    ListenerHandle(Engine engine, Plan plan) {
        super(engine, engine.leastBusy());
        this.plan = plan;
    }

    Optional<State> take() throws ChannelException {
        State kept = next;
        next = null;
        if (kept != null) {
            return Optional.of(kept);
        }
        throwFailure();
        return chain().accept();
    }

    boolean isReady() {
        if (isClosed() || next != null) {
            return true;
        }
        try {
            next = take().orElse(null);
        } catch (ChannelException toldByAccept) {
            return true;
        }
        if (next != null) {
            schedule(); // The stage will not wake those who wait for this connection.
        }
        return next != null;
    }

    /** To be called once it is marked as closed. It stays on its loop for as long as accepted channels depend on it. */
    void close() {
        dropNext();
        run();
    }

    @Override
    protected void abort(ChannelException cause) {
        dropNext();
        super.abort(cause);
    }

    @Override
    public List<Plan> plansInUse() {
        return isClosed() ? List.of() : List.of(plan);
    }

    @Override
    void work(Pipeline chain) {
        if (isClosed() && chain.retire()) {
            release(false);
        }
    }

    private void dropNext() {
        if (next != null) {
            Resources.closeAll(next);
            next = null;
        }
    }
}
