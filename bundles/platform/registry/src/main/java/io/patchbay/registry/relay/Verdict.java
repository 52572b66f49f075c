package io.patchbay.registry.relay;

import io.patchbay.api.admin.RouteStatus;
import io.patchbay.registry.chain.Pipeline;
import java.util.Optional;

/**
 * The state of a route and the reason for it.
 *
 * @param settled false while it is still finding out
 */
record Verdict(RouteStatus.State state, String reason, boolean settled) {
    static final Verdict OPENING = new Verdict(RouteStatus.State.WAITING, "opening", false);

    static Verdict up(String reason) {
        return new Verdict(RouteStatus.State.UP, reason, true);
    }

    static Verdict waiting(String reason) {
        return new Verdict(RouteStatus.State.WAITING, reason, true);
    }

    static Verdict failed(String reason) {
        return new Verdict(RouteStatus.State.FAILED, reason, true);
    }

    static Verdict done(String reason) {
        return new Verdict(RouteStatus.State.DONE, reason, true);
    }

    /** What keeps a chain from carrying data, if anything does. An outage that was asked to be ridden out is a wait. */
    static Optional<Verdict> of(Pipeline chain, boolean reopens) {
        return chain.outlook()
                .parked()
                .map(step -> waiting(step + ": waiting for a driver that can take it over"))
                .or(() -> chain.outage()
                        .map(outage -> reopens
                                ? waiting(outage.getMessage() + "; reopening")
                                : failed(String.valueOf(outage.getMessage()))))
                .or(() -> chain.outlook().waiting().map(Verdict::waiting))
                .or(() -> chain.hasBeenOpen() ? Optional.empty() : Optional.of(OPENING));
    }

    /** With a further remark, if there is one. */
    Verdict and(String remark) {
        return remark.isEmpty() ? this : new Verdict(state, reason + "; " + remark, settled);
    }
}
