package io.patchbay.registry.relay;

import io.patchbay.registry.chain.EndpointHistory;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.plan.Plan;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/** The endpoints that a route has opened, so that one which it opens again knows of its past. Used on the route's loop. */
final class RouteHistory {
    /** The endpoints that are remembered. An edit can go back to one of the last so many. */
    private static final int MOST = 64;

    private record Past(Plan plan, EndpointHistory history) {}

    private final Deque<Past> pasts = new ArrayDeque<>(2);
    private final Engine engine;

    RouteHistory(Engine engine) {
        this.engine = engine;
    }

    /** The history of a chain's endpoint. A file that was read and is now written counts as another endpoint. */
    EndpointHistory of(Plan plan) {
        Optional<Past> known = pasts.stream()
                .filter(past -> past.plan.shape().direction() == plan.shape().direction()
                        && past.plan.hasSameTarget(plan, engine.table()))
                .findFirst();
        known.ifPresent(pasts::remove);
        pasts.addFirst(new Past(plan, known.map(Past::history).orElseGet(EndpointHistory::new)));
        if (pasts.size() > MOST) {
            pasts.removeLast();
        }
        return pasts.getFirst().history;
    }

    /**
     * Decides what becomes of a destination's earlier data, before a route with no listener runs again.
     *
     * <ul>
     *   <li>A whole file comes again from its start, so the earlier attempt is taken back. Only after a complete copy of another source is
     *       there nothing to take back: the destination then opens as for the first time.
     *   <li>A program runs again too. After an edit its destination opens as for the first time, as under a shell.
     *   <li>What any other source gave cannot be had again, so its destination is continued.
     * </ul>
     *
     * @param complete whether the earlier run delivered all of its source
     */
    void prepareRerun(RoutePlan earlier, RoutePlan next, boolean complete, boolean edited) {
        prepareRerun(earlier.from(), next.from(), next.to(), complete, edited);
        prepareRerun(earlier.to(), next.to(), next.from(), complete, edited);
    }

    private void prepareRerun(Plan earlierSource, Plan source, Plan destination, boolean complete, boolean edited) {
        if (!Flow.isPossible(source, destination)) {
            return;
        }
        boolean sameSource = earlierSource.hasSameTarget(source, engine.table());
        if (source.isWholeFile()) {
            of(source).forget();
            if (complete && !sameSource) {
                of(destination).forget();
            } else {
                of(destination).startOver();
            }
        } else if (source.shape().isRepeatable() && source.file().isEmpty() && edited) {
            of(destination).forget();
        } else if (!of(destination).hasPast()) {
            of(source).forget(); // A new destination has had nothing of it.
        }
    }
}
