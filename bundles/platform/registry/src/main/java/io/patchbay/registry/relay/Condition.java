package io.patchbay.registry.relay;

import io.patchbay.api.ChannelException;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.plan.Plan;
import java.util.Optional;

/**
 * The state of a route and the reason for it.
 *
 * @param settled false while it is still finding out
 */
record Condition(RouteStatus.State state, String reason, boolean settled) {
    static final Condition OPENING = new Condition(RouteStatus.State.WAITING, "opening", false);

    static Condition up(String reason) {
        return new Condition(RouteStatus.State.UP, reason, true);
    }

    static Condition waiting(String reason) {
        return new Condition(RouteStatus.State.WAITING, reason, true);
    }

    static Condition failed(ChannelException cause) {
        return new Condition(RouteStatus.State.FAILED, String.valueOf(cause.getMessage()), true);
    }

    static Condition done(String reason) {
        return new Condition(RouteStatus.State.DONE, reason, true);
    }

    /** It waits for a connection from before an edit, which will end only when its client does unless it is {@code leaving}. */
    static Condition behindEarlierConnection(Plan wanted, boolean leaving) {
        return leaving ? OPENING : waiting(wanted.endpoint() + ": a connection from before the edit still has it open");
    }

    /** What keeps a chain from carrying data, if anything does. An outage that was asked to be ridden out is a wait. */
    static Optional<Condition> of(Pipeline chain, boolean reopens) {
        return chain.inspect()
                .parked()
                .map(step -> waiting(step + ": waiting for a driver that can take it over"))
                .or(() -> chain.outage()
                        .map(outage -> reopens && !chain.isHalted()
                                ? waiting(outage.getMessage() + "; reopening")
                                : failed(outage)))
                .or(() -> chain.inspect().waiting().map(Condition::waiting))
                .or(() -> chain.isOpening() ? Optional.of(OPENING) : Optional.empty());
    }

    /** With a further remark, if there is one. */
    Condition and(String remark) {
        return remark.isEmpty() ? this : new Condition(state, reason + "; " + remark, settled);
    }
}
