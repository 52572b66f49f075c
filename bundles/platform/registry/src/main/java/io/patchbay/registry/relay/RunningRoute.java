package io.patchbay.registry.relay;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Relays;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.registry.chain.ChainOwner;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.loop.Waits;
import io.patchbay.registry.plan.DriverTable;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.plan.Step;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A route: the plan in force, the wiring that makes its connections, and its status. */
public final class RunningRoute extends ChainOwner implements Relay {
    private static final Duration STATUS_PATIENCE = Duration.ofSeconds(2);
    private static final long SETTLE_POLL = Duration.ofMillis(2).toNanos();

    private static final long INSPECTION_PAUSE = Duration.ofSeconds(1).toNanos();
    private static final long NEVER = Long.MAX_VALUE;

    private final Ledger ledger;
    private final Map<String, String> environment;
    private final CompletableFuture<Void> stopped = new CompletableFuture<>();
    private volatile Route wanted;
    private volatile @Nullable RoutePlan plan;

    /** Why the wanted route is not in force. */
    private @Nullable Verdict unplanned;

    /** The last route for which that was logged, so that each arriving driver does not repeat it. */
    private @Nullable Route logged;

    private @Nullable Wiring wiring;
    private long inspectAt = NEVER;
    private boolean stopping;

    private RunningRoute(Engine engine, String name, Route route, Map<String, String> environment) {
        super(engine, engine.leastBusy());
        this.ledger = new Ledger(name, waker());
        this.wanted = route;
        this.environment = environment;
    }

    /** See {@link Relays#start}. */
    public static Relay start(Engine engine, String name, Route route, Map<String, String> environment)
            throws ChannelException {
        RunningRoute running = new RunningRoute(engine, name, route, environment);
        running.refuseMistakes(route);
        running.moveIn();
        running.loop().execute(running::replan);
        return running;
    }

    @Override
    public void update(Route route) throws ChannelException {
        refuseMistakes(route);
        wanted = route;
        CompletableFuture<Boolean> planned = loop().submit(() -> {
            replan();
            return true;
        });
        Waits.forAll(List.of(planned), Waits.FOR_LOOP);
        // Each loop changes its connections before it gets to this.
        Waits.forAll(
                engine().allLoops().stream()
                        .map(loop -> loop.submit(() -> true))
                        .toList(),
                Waits.FOR_LOOP);
    }

    @Override
    public RouteStatus status() {
        return status(askVerdict());
    }

    @Override
    public RouteStatus awaitSettled(Duration timeout) {
        long start = System.nanoTime();
        Verdict verdict = askVerdict();
        while (!verdict.settled()
                && System.nanoTime() - start < timeout.toNanos()
                && !Thread.currentThread().isInterrupted()) {
            LockSupport.parkNanos(SETTLE_POLL);
            verdict = askVerdict();
        }
        return status(verdict);
    }

    @Override
    public CompletableFuture<Void> stop() {
        CompletableFuture<Boolean> deaf = new CompletableFuture<>();
        loop().execute(() -> {
            stopping = true;
            ledger.watched = true;
            unwire();
            ledger.junctions.forEach(junction -> junction.loop().execute(junction::stop));
            loop().afterClosures(() -> deaf.complete(true));
            schedule();
        });
        Waits.forAll(List.of(deaf), Waits.FOR_LOOP);
        return stopped.copy();
    }

    @Override
    public List<Plan> plansInUse() {
        RoutePlan current = plan;
        return current == null || stopping ? List.of() : List.of(current.from(), current.to());
    }

    @Override
    public void driversChanged() {
        replan();
    }

    @Override
    public List<Pipeline> pipelines() {
        return wiring == null ? List.of() : wiring.pipelines();
    }

    @Override
    protected void step() {
        if (wiring != null) {
            wiring.step();
            if (inspectAt != NEVER && reached(inspectAt)) {
                inspect(Objects.requireNonNull(plan));
            }
        } else if (stopping && ledger.junctions.isEmpty()) {
            finish();
        }
    }

    @Override
    protected void abort(ChannelException cause) {
        unwire();
        unplanned = Verdict.failed(String.valueOf(cause.getMessage()));
        finish();
    }

    private void finish() {
        end();
        engine().control().execute(() -> stopped.complete(null));
    }

    private void refuseMistakes(Route route) throws ChannelException {
        try {
            RoutePlan.of(route, engine().table(), environment);
        } catch (ChannelException e) {
            if (e.code() != ErrorCode.UNAVAILABLE) {
                throw e;
            }
        }
    }

    /** Puts the wanted route in force, if it is not and can be. */
    private void replan() {
        RoutePlan current = plan;
        if (stopping || hasEnded()) {
            return;
        }
        unplanned = null;
        try {
            if (current == null || !current.route().equals(wanted)) {
                RoutePlan next = RoutePlan.of(wanted, engine().table(), environment);
                apply(current, current == null ? next : next.after(current));
            }
        } catch (ChannelException e) {
            String reason = String.valueOf(e.getMessage());
            unplanned = e.code() == ErrorCode.UNAVAILABLE ? Verdict.waiting(reason) : Verdict.failed(reason);
            if (!wanted.equals(logged)) {
                logged = wanted;
                ledger.log(reason);
            }
        }
        schedule();
    }

    private void apply(@Nullable RoutePlan current, RoutePlan next) {
        plan = next;
        ledger.clearTrouble();
        inspect(next);
        if (current != null && current.from().listens() != next.from().listens()) {
            unwire();
        }
        List<Junction> open = List.copyOf(ledger.junctions);
        if (wiring != null) {
            wiring.retune(next);
        } else {
            wiring = next.from().listens()
                    ? new ListeningWiring(this, ledger, next)
                    : new DirectWiring(this, ledger, next);
        }
        open.forEach(junction -> junction.loop().execute(() -> junction.retune(next)));
    }

    /** Looks at what the stages will need, and again in a while for as long as something is amiss. */
    private void inspect(RoutePlan inspected) {
        inspectAt = NEVER;
        engine().blocking().execute(() -> {
            if (!inspected.inspect(engine().table(), engine().directory()).isEmpty()) {
                loop().execute(() -> {
                    inspectAt = loop().now() + INSPECTION_PAUSE;
                    schedule();
                });
            }
        });
    }

    private void unwire() {
        if (wiring != null) {
            wiring.close();
            wiring = null;
        }
    }

    private Verdict askVerdict() {
        CompletableFuture<Verdict> verdict = loop().submit(this::verdict);
        Waits.forAll(List.of(verdict), STATUS_PATIENCE);
        return verdict.getNow(new Verdict(RouteStatus.State.WAITING, "its loop does not answer", false));
    }

    private Verdict verdict() {
        RoutePlan current = plan;
        if (current == null || wiring == null) {
            return stopping ? Verdict.done("stopped") : Objects.requireNonNullElse(unplanned, Verdict.OPENING);
        }
        Verdict wired = wiring.verdict();
        Optional<ChannelException> missing =
                wired.state() == RouteStatus.State.DONE ? Optional.empty() : current.missing(engine().table());
        return missing.map(failure -> Verdict.waiting(String.valueOf(failure.getMessage())))
                .orElse(wired)
                .and(current.warnings())
                .and(unplanned == null ? "" : "its latest change is not in force: " + unplanned.reason());
    }

    private RouteStatus status(Verdict own) {
        Survey survey = Survey.of(ledger, STATUS_PATIENCE);
        Verdict verdict = own.state() != RouteStatus.State.UP
                ? own
                : survey.obstacle()
                        .filter(other -> other.state() == RouteStatus.State.WAITING)
                        .orElse(own)
                        .and(ledger.trouble());
        RoutePlan current = plan;
        DriverTable table = engine().table();
        return new RouteStatus(
                ledger.name,
                verdict.state(),
                verdict.reason(),
                (current != null ? current.from().shown() : Step.hideSecrets(wanted.from(), table)).toString(),
                (current != null ? current.to().shown() : Step.hideSecrets(wanted.to(), table)).toString(),
                ledger.connections.get(),
                ledger.bytesIn.sum(),
                ledger.bytesOut.sum(),
                ledger.bytesDropped.sum(),
                current == null
                        ? List.of()
                        : Stream.concat(survey.stages("from", current.from()), survey.stages("to", current.to()))
                                .toList());
    }
}
