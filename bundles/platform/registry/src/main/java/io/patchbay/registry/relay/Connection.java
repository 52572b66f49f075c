package io.patchbay.registry.relay;

import static java.util.Objects.requireNonNull;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import io.patchbay.registry.buffer.BlockPool;
import io.patchbay.registry.chain.ChainOwner;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.chain.Reopening;
import io.patchbay.registry.loop.Loop;
import io.patchbay.registry.plan.Step;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One {@code from} joined to one {@code to}. Each direction ends by itself, and the connection closes when both have. If a
 * side fails, what it had sent is still delivered, and then the other side is aborted, so that its peer can tell.
 */
final class Connection extends Junction {
    /** An abort discards what the system has not sent yet, so it is given this long after the last byte. */
    private static final long SETTLE = Duration.ofMillis(200).toNanos();

    /** No more than this is taken to have left the system by then. */
    private static final int PROMPT = 16 * 1024;

    /** What a peer may go on sending to a side that has gone, before it is reset. */
    private static final int MAX_DISCARDED = 1024 * 1024;

    private final Pipeline from;
    private final Pipeline to;
    private final Flow inward;
    private final Flow outward;
    private final Activity activity = new Activity();

    /** Whether this is the one connection of a route with no listener, which opens its sides in turn until they work. */
    private final boolean alone;

    /** The side that opens first: {@code from}, unless that only takes data, and opening it might empty a file for nothing. */
    private final Pipeline first;

    private final Pipeline second;

    private boolean flowing;
    private boolean announced;
    private long finishedAt = -1;
    private volatile @Nullable Outcome outcome;

    /** How it ended. */
    record Outcome(Optional<String> failure, boolean missedDriver, String reason) {}

    private Connection(Engine engine, Loop loop, Ledger ledger, RoutePlan plan, State accepted, long number) {
        super(engine, loop, ledger, plan);
        alone = !plan.from().listens();
        from = Pipeline.of(this, plan.from(), accepted, number);
        to = Pipeline.of(this, plan.to(), new State(), number);
        first = alone && plan.from().shape().direction() == Direction.WRITE ? to : from;
        second = first.equals(from) ? to : from;
        inward = new Flow(this, from, to, ledger.bytesIn);
        outward = new Flow(this, to, from, ledger.bytesOut);
    }

    static Connection accepted(Engine engine, Ledger ledger, RoutePlan plan, State state, long number) {
        ledger.connections.incrementAndGet();
        return new Connection(engine, engine.leastBusy(), ledger, plan, state, number);
    }

    static Connection alone(ChainOwner route, Ledger ledger, RoutePlan plan, Collection<Step> openedBefore) {
        Connection connection = new Connection(route.engine(), route.loop(), ledger, plan, new State(), 0);
        for (Pipeline side : List.of(connection.from, connection.to)) {
            if (openedBefore.stream().anyMatch(side.plan().endpoint()::isSameAs)) {
                side.markReopened();
            }
        }
        return connection;
    }

    Optional<Outcome> outcome() {
        return Optional.ofNullable(outcome);
    }

    /** The endpoints that have been open in it, or before it. */
    List<Step> openedEndpoints() {
        return Stream.of(from, to)
                .filter(Pipeline::hasEndpointBeenOpen)
                .map(side -> side.plan().endpoint())
                .toList();
    }

    /** Whether both sides have opened. */
    boolean isFlowing() {
        return flowing;
    }

    boolean canBecome(RoutePlan next) {
        return from.plan().canBecome(next.from()) && to.plan().canBecome(next.to());
    }

    @Override
    void begin() {
        setReopening();
        first.start();
        if (!alone) {
            second.start();
            flowing = true;
        }
    }

    @Override
    void retune(RoutePlan next) {
        super.retune(next);
        setReopening();
        if (!second.isStarted()) {
            retune(second, isFrom(second) ? next.from() : next.to());
        }
    }

    @Override
    boolean isFrom(Pipeline pipeline) {
        return pipeline.equals(from);
    }

    @Override
    public List<Pipeline> pipelines() {
        return hasEnded() || !first.isStarted() ? List.of() : second.isStarted() ? List.of(from, to) : List.of(first);
    }

    @Override
    protected void step() {
        if (!first.isStarted() || (isStopping() && !keepStopping())) {
            return;
        }
        first.advance();
        if (!second.isStarted() && (first.hasBeenOpen() || hasFailedWithData())) {
            second.start();
        }
        if (second.isStarted()) {
            second.advance();
        }
        if (!flowing && !open()) {
            return;
        }
        if (!announced && to.hasBeenOpen()) {
            announced = true;
            ledger.clearTrouble();
        }
        inward.step();
        outward.step();
        if (to.fate().hasHungUp()) {
            from.endInput();
        }
        if (from.fate().hasHungUp()) {
            to.endInput();
        }
        if (to.outage().isPresent()) {
            from.readAhead(BlockPool.SMALL); // To notice a client that has given up.
        }
        if (isStopping()) {
            hurryIfDue();
        }
        boolean inwardSilent = inward.dropUnwanted();
        boolean silent = outward.dropUnwanted() && inwardSilent;
        boolean inwardDone = inward.finish();
        boolean outwardDone = outward.finish();
        if (from.failure() != null || to.failure() != null) {
            windDown();
        } else if (inwardDone && outwardDone) {
            finish(silent);
        } else if (!isStopping() && isIdle()) {
            stop();
        }
    }

    @Override
    protected void abort(ChannelException cause) {
        close(true, new Outcome(Optional.of(String.valueOf(cause.getMessage())), missedDriver(), ""));
    }

    @Override
    protected Optional<StageContext.Opposite> oppositeOf(Pipeline pipeline) {
        return Optional.of(isFrom(pipeline) ? new OppositeChain(from, to) : new OppositeChain(to, from));
    }

    @Override
    protected boolean isClosing() {
        return isStopping() || from.failure() != null || to.failure() != null;
    }

    private void setReopening() {
        Reopening otherwise = alone ? Reopening.UNTIL_OPEN : Reopening.NEVER;
        Reopening when = plan.route().reopens() ? Reopening.ALWAYS : otherwise;
        from.setReopening(alone ? when : Reopening.NEVER);
        to.setReopening(when);
    }

    /** Nothing is read until both sides are there, so that a failure to open loses nothing. */
    private boolean open() {
        ChannelException failure = first.failure() != null ? first.failure() : second.failure();
        if (second.hasBeenOpen()) {
            flowing = true;
            ledger.connections.incrementAndGet();
        } else if (failure != null && !awaitsDelivery()) {
            abort(failure);
        } else if (isStopping()) {
            close(false, new Outcome(Optional.empty(), false, "stopped"));
        }
        return flowing;
    }

    /** Whether the first side was read through to a failure in the very turn in which its endpoint opened. */
    private boolean hasFailedWithData() {
        return first.failure() != null && first.hasEndpointBeenOpen() && first.holds(Direction.READ);
    }

    /** Whether a layer of the first side has read ahead, and the second may yet open and take that. */
    private boolean awaitsDelivery() {
        return second.isStarted() && second.failure() == null && first.holds(Direction.READ);
    }

    /** A side that only had data to give has not been finished yet. A socket's peer gets some time to end as well. */
    private void finish(boolean silent) {
        boolean fromDone = from.finish();
        if (to.finish() && fromDone && from.failure() == null && to.failure() == null) {
            finishedAt = finishedAt < 0 ? loop().now() : finishedAt;
            if (!silent && !reached(finishedAt + LINGER)) {
                return;
            }
            Optional<String> failure =
                    from.fate().badEnd().or(to.fate()::badEnd).map(ChannelException::getMessage);
            if (!alone) {
                failure.ifPresent(words -> ledger.report("the last connection ended badly: " + words));
            }
            close(false, new Outcome(failure, false, isStopping() ? "closed when idle" : "its data has ended"));
        }
    }

    private void windDown() {
        boolean fromFailed = from.failure() != null;
        Pipeline failed = fromFailed ? from : to;
        Pipeline survivor = fromFailed ? to : from;
        Flow last = fromFailed ? inward : outward;
        Flow dead = fromFailed ? outward : inward;
        ChannelException failure = requireNonNull(failed.failure());
        failed.endInput();
        // Where it was a layer that failed, what had got past it is still on its way to the endpoint.
        boolean flushed = failed.flush();
        boolean delivered = last.deliverRest() && flushed;
        // A whole stream may still be with the system, for a slow reader. Unless that keeps sending, it gets its time.
        boolean patient = last.hasEndedCleanly() && last.carried() > PROMPT && dead.discarded() < MAX_DISCARDED;
        if (!delivered || patient) {
            dead.discard();
        }
        boolean carried = inward.carried() + outward.carried() > 0 && failed.hasBeenOpen();
        long wait = (!delivered || patient) ? LINGER : carried ? SETTLE : 0;
        long quietSince =
                activity.since(failed.transfers(Direction.READ) + survivor.transfers(Direction.WRITE), loop());
        if (delivered && last.hasEndedCleanly() && dead.hasEndedCleanly()) {
            survivor.close(false);
        } else if (!reached(quietSince + wait) || (!delivered && isKeepingBack())) {
            return;
        }
        if (!alone && !fromFailed && !to.hasBeenOpen()) {
            ledger.report("the last connection failed: " + failure.getMessage());
        } else if (!alone && (missedDriver() || failure.code() == ErrorCode.MISCELLANEOUS)) {
            ledger.report("a connection failed: " + failure.getMessage());
        }
        abort(failure);
    }

    private boolean isIdle() {
        Optional<Duration> limit = plan.idleTimeout();
        return limit.isPresent() && reached(quietSince() + limit.get().toNanos()) && !isKeepingBack();
    }

    private boolean isKeepingBack() {
        return from.isKeepingBack() || to.isKeepingBack();
    }

    private long quietSince() {
        return activity.since(from.transfers(Direction.BOTH) + to.transfers(Direction.BOTH), loop());
    }

    private boolean missedDriver() {
        return from.fate().hasMissedDriver() || to.fate().hasMissedDriver();
    }

    private void close(boolean abort, Outcome how) {
        if (!hasEnded()) {
            from.close(abort);
            to.close(abort);
            outcome = how;
            leave();
            if (flowing || !alone) {
                ledger.connectionEnded();
            }
        }
    }
}
