package io.patchbay.registry.relay;

import io.patchbay.api.driver.State;
import io.patchbay.registry.chain.BackOff;
import io.patchbay.registry.chain.ChainTask;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.loop.Loop;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A route whose {@code from} listens. Each client gets its own {@code to}, or joins a shared one. If {@code to} can be open only once
 * and is not shared, clients have it in turn.
 */
final class ListeningMode implements RouteMode {
    /** How often a holder is looked at that can be neither taken over nor sent away yet. */
    private static final long HOLDER_POLL = Duration.ofMillis(100).toNanos();

    private final ChainTask route;
    private final RouteRecord record;
    private final Set<JoinedChains> open;
    private final RouteHistory history;
    private final WaitingClients waiting;
    private final RouteListeners listeners;
    private RoutePlan plan;
    private long accepted;

    /** The shared endpoint, while the plan has one. */
    private @Nullable SharedEndpoint shared;

    /** What else last had an endpoint that can be open only once. It is on the route's loop. */
    private @Nullable Occupant holder;

    /** The connection of a route that takes only one. */
    private @Nullable Connection only;

    private final BackOff reopening = new BackOff();

    /** The shared endpoint whose end has started the pause before the next. */
    private @Nullable SharedEndpoint lost;

    ListeningMode(
            ChainTask route,
            RouteRecord record,
            Set<JoinedChains> open,
            RouteHistory history,
            RetiredListeners retired,
            RoutePlan plan) {
        this.route = route;
        this.record = record;
        this.open = open;
        this.history = history;
        this.plan = plan;
        waiting = new WaitingClients(route, record);
        listeners = new RouteListeners(route, record, retired, plan.from(), this::hasRoom, this::receive);
        tendShared();
    }

    @Override
    public void step() {
        if (!listeners.isClosed()) {
            tendShared();
            waiting.serve(this::makeRoom, this::admit);
            listeners.step();
        }
        if (only != null) {
            close();
        }
    }

    @Override
    public void retune(RoutePlan next) {
        plan = next;
        listeners.retune(next.from());
        if (shared != null && (!next.isShared() || shared.hasEnded())) {
            shared.retire();
            holder = shared;
            shared = null;
        }
        if (!listeners.isClosed()) {
            tendShared();
        }
    }

    @Override
    public void close() {
        listeners.close();
        waiting.abortAll();
        if (shared != null) {
            shared.retire();
        }
    }

    @Override
    public List<Pipeline> pipelines() {
        return listeners.pipelines();
    }

    @Override
    public Condition condition() {
        if (only != null) {
            return only.outcome().map(Connection.Outcome::condition).orElse(Condition.up("connected"));
        }
        int most = plan.route().maxConnections();
        return listeners
                .condition(Optional.ofNullable(shared).flatMap(SharedEndpoint::obstacle))
                .and(record.connections() >= most ? "at its limit of " + most + " connections, so others wait" : "");
    }

    private boolean hasRoom() {
        if (only != null) {
            return false;
        } else if (!isFull()) {
            record.setWatched(plan.isShared() || plan.to().shape().isExclusive() || waiting.size() > 0);
            return true;
        }
        // Set before the second look, so that a connection ending in between is not missed.
        record.setWatched(true);
        return !isFull()
                || (waiting.size() == 0
                        && occupant().filter(Occupant::canMakeRoom).isPresent());
    }

    private boolean isFull() {
        return record.connections() + waiting.size() >= plan.route().maxConnections();
    }

    private void receive(State state) {
        waiting.add(
                new WaitingClients.Client(state, plan, accepted++, route.loop().now()));
        waiting.serve(this::makeRoom, this::admit);
    }

    private Admission makeRoom() {
        return occupant().map(Occupant::makeRoom).orElse(plan.isShared() ? Admission.SOON : Admission.NOW);
    }

    /** What has the endpoint that the next client needs. */
    private Optional<Occupant> occupant() {
        holder = holder == null || holder.hasEnded() ? null : holder;
        if (shared != null) {
            return Optional.of(shared);
        }
        return Optional.ofNullable(holder)
                .filter(other ->
                        other.target().hasSameTarget(plan.to(), route.engine().table()))
                .filter(other -> plan.isShared() || plan.to().shape().isExclusive());
    }

    private void admit(WaitingClients.Client client) {
        // An edit while it waited may have brought a listener that its state does not suit.
        boolean current = client.plan().from().equals(plan.from())
                || client.plan().from().canBecome(plan.from(), route.engine().table());
        RoutePlan own =
                current ? plan : new RoutePlan(plan.route(), client.plan().from(), plan.to());
        if (shared != null) {
            shared.admit(own.from(), client.state(), client.number());
            return;
        }
        boolean exclusive = own.to().shape().isExclusive();
        Loop loop = exclusive ? route.loop() : route.engine().loopBeside(route.loop());
        AcceptedConnection connection =
                new AcceptedConnection(route.engine(), loop, record, open, own, client.state(), client.number());
        holder = exclusive ? connection : holder;
        only = plan.route().isOnce() ? connection : null;
        connection.launch();
    }

    /** Sees to it that a route which shares has its endpoint: anew after that has ended, or taken over from whoever has it open. */
    private void tendShared() {
        if (!plan.isShared()) {
            return;
        }
        record.setWatched(true);
        if (shared == null) {
            shared = takeOverOrLaunch(occupant().orElse(null));
        } else if (shared.hasEnded() && shared.canBeReopened()) {
            if (!shared.equals(lost)) {
                lost = shared;
                reopening.failed(route.loop().now());
            }
            if (route.reached(reopening.due())) {
                shared = takeOverOrLaunch(null);
            }
        }
    }

    /** Returns null while the endpoint has a holder that is on its way out. */
    private @Nullable SharedEndpoint takeOverOrLaunch(@Nullable Occupant occupant) {
        SharedEndpoint next = null;
        if (occupant == null) {
            next = new SharedEndpoint(route, record, open, plan, history);
            next.launch();
        } else if (occupant instanceof SharedEndpoint retired && retired.resume()) {
            next = retired;
        } else if (occupant instanceof AcceptedConnection connection && connection.canBeShared()) {
            next = new SharedEndpoint(connection, open, history);
            next.launch();
        } else if (occupant.makeRoom() == Admission.IN_USE) {
            route.wakeAt(route.loop().now() + HOLDER_POLL);
        }
        if (next != null && occupant != null) {
            holder = null;
            SharedEndpoint taken = next;
            RoutePlan wanted = plan;
            route.loop().execute(() -> {
                taken.retune(wanted);
                taken.followTarget();
            });
        }
        return next;
    }
}
