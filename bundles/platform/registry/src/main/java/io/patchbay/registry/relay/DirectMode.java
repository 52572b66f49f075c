package io.patchbay.registry.relay;

import io.patchbay.api.admin.RouteStatus;
import io.patchbay.registry.chain.ChainTask;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.state.StateTable;
import java.util.List;
import java.util.Set;

/** A route with no listener. It runs one connection, and runs again when an edit calls for that or a lost driver comes back. */
final class DirectMode implements RouteMode {
    private enum Phase {
        RUNNING,
        /** The connection is ending, and another is to follow it because of an edit. */
        RESTARTING,
        /** The connection has ended, and its outcome is the route's status. */
        ENDED,
        CLOSED
    }

    private enum Event {
        CONNECTION_ENDED,
        RESTART,
        LAUNCH,
        CLOSE
    }

    private static final StateTable<Phase, Event> TABLE = StateTable.of(Phase.class, Event.class, """
                        CONNECTION_ENDED  RESTART     LAUNCH   CLOSE
            RUNNING     ENDED             RESTARTING  -        CLOSED
            RESTARTING  .                 .           RUNNING  CLOSED
            ENDED       .                 RESTARTING  RUNNING  CLOSED
            CLOSED      .                 -           -        .
            """);

    private final ChainTask route;
    private final RouteRecord record;
    private final Set<JoinedChains> open;
    private final RouteHistory history;
    private Phase phase = Phase.RUNNING;
    private RoutePlan plan;
    private DirectConnection connection;

    DirectMode(ChainTask route, RouteRecord record, Set<JoinedChains> open, RouteHistory history, RoutePlan plan) {
        this.route = route;
        this.record = record;
        this.open = open;
        this.history = history;
        this.plan = plan;
        record.setWatched(true);
        connection = launch(true);
    }

    @Override
    public void step() {
        Connection.Outcome outcome = connection.outcome().orElse(null);
        if (outcome == null) {
            return;
        }
        on(Event.CONNECTION_ENDED);
        boolean edited = phase == Phase.RESTARTING;
        if (edited
                || (phase == Phase.ENDED
                        && outcome.missedDriver()
                        && plan.missing(route.engine().table()).isEmpty())) {
            on(Event.LAUNCH);
            connection = launch(edited);
        }
    }

    @Override
    public void retune(RoutePlan next) {
        RoutePlan earlier = plan;
        plan = next;
        Connection.Outcome outcome = connection.outcome().orElse(null);
        if (outcome != null) {
            if (outcome.condition().state() == RouteStatus.State.FAILED
                    || outcome.stopped()
                    || next.route().reopens()
                    || hasOtherData(earlier, next)) {
                on(Event.RESTART);
            }
        } else if (connection.canFollow(next)) {
            connection.retune(next);
        } else {
            on(Event.RESTART);
            connection.supersede();
        }
    }

    @Override
    public void close() {
        on(Event.CLOSE);
        connection.disown();
        route.loop().execute(connection::stop); // Later, since the next mode may take its endpoint over.
    }

    @Override
    public List<Pipeline> pipelines() {
        return List.of();
    }

    @Override
    public Condition condition() {
        return phase == Phase.RESTARTING
                ? Condition.OPENING
                : connection
                        .outcome()
                        .map(Connection.Outcome::condition)
                        .orElseGet(connection::condition)
                        .and(connection.remark());
    }

    /** A route that is done runs again for another endpoint, and not for a layer or a spelling. */
    private boolean hasOtherData(RoutePlan done, RoutePlan next) {
        return hasOtherData(done.from(), next.from(), done.to()) || hasOtherData(done.to(), next.to(), done.from());
    }

    /** A destination's live option, such as a timeout, is no reason to send it the same data twice. */
    private boolean hasOtherData(Plan done, Plan next, Plan opposite) {
        boolean sameOptions = done.endpoint()
                .written()
                .options()
                .equals(next.endpoint().written().options());
        return !done.canBecome(next, route.engine().table())
                || !(sameOptions || opposite.shape().isRepeatable());
    }

    private DirectConnection launch(boolean edited) {
        DirectConnection next = new DirectConnection(route, record, open, plan, history, edited);
        next.launch();
        return next;
    }

    private void on(Event event) {
        phase = TABLE.next(phase, event);
    }
}
