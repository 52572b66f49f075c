package io.patchbay.registry.relay;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.StageContext;
import io.patchbay.registry.chain.BackOff;
import io.patchbay.registry.chain.ChainTask;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.chain.Reopening;
import io.patchbay.registry.plan.Plan;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one connection of a route with no listener. Its sides open in turn, and each is tried until it opens; nothing is read before both
 * have, so a failure to open loses nothing. An edit replaces only the side that it changes.
 */
final class DirectConnection extends Connection {
    private final RouteHistory history;

    /** Whether it runs because of an edit, and not because a lost driver has come back. */
    private final boolean edited;

    private final BackOff backOff = new BackOff();
    private ChainPair pair;

    /** Why a side did not open, from its failure until data flows. */
    private @Nullable ChannelException failedToOpen;

    /** The side that has failed to open, and waits for its next attempt. */
    private @Nullable Pipeline pausing;

    /** Whether another connection is waiting for this one to end. */
    private boolean superseded;

    DirectConnection(
            ChainTask route,
            RouteRecord record,
            Set<JoinedChains> open,
            RoutePlan plan,
            RouteHistory history,
            boolean edited) {
        super(route.engine(), route.loop(), record, open, plan);
        this.history = history;
        this.edited = edited;
        pair = ChainPair.of(newChain(true), newChain(false), loop(), record);
    }

    /** What keeps it from carrying data, or else that it does. */
    Condition condition() {
        boolean reopens = plan().route().reopens();
        List<Condition> obstacles = pipelines().stream()
                .flatMap(chain -> Condition.of(chain, reopens).stream())
                .toList();
        return obstacles.stream()
                .filter(Condition::settled)
                .findFirst()
                .or(() -> Optional.ofNullable(failedToOpen).map(Condition::failed))
                .orElse(obstacles.isEmpty() && hasOpened() ? Condition.up("connected") : Condition.OPENING);
    }

    /**
     * Whether it can take an edit as it runs. It cannot if it is ending, or if the edit would leave it nothing to carry. Nor is a copy
     * of one whole file continued from another, or into another as well, since the result would be a copy of neither.
     */
    boolean canFollow(RoutePlan next) {
        boolean newFrom = needsNewBase(pair.from(), plan().from(), next.from());
        boolean newTo = needsNewBase(pair.to(), plan().to(), next.to());
        if (isStopping() || superseded || phase() == Phase.FAILING) {
            return false;
        } else if (!hasOpened() || !(newFrom || newTo)) {
            return true;
        }
        return !pair.from().hasHungUp()
                && !pair.to().hasHungUp()
                && !(newFrom && mixesFiles(pair.from(), next.to(), newTo))
                && !(newTo && mixesFiles(pair.to(), next.from(), newFrom))
                && (goesOn(pair.from(), newFrom, next.from(), next.to())
                        || goesOn(pair.to(), newTo, next.to(), next.from()));
    }

    /** Ends it for another to follow. Data that is ending by itself is not hurried. */
    void supersede() {
        superseded = true;
        boolean sourcesEnded =
                Stream.of(pair.from(), pair.to()).allMatch(chain -> !pair.isRead(chain) || chain.hasInputEnded());
        boolean isDown = pipelines().stream().anyMatch(chain -> chain.outage().isPresent());
        if (phase() != Phase.FAILING && (!sourcesEnded || isDown)) {
            stop();
        }
        schedule();
    }

    @Override
    ChainPair pair() {
        return pair;
    }

    /** A {@code from} that only takes data opens second, since opening it might empty a file for nothing. */
    @Override
    boolean open() {
        Pipeline first = plan().from().shape().direction() == Direction.WRITE ? pair.to() : pair.from();
        Pipeline second = pair.opposite(first);
        advance(first);
        if (second.isStarted() || first.hasBeenOpen()) {
            advance(second);
        }
        if (first.hasBeenOpen() && second.hasBeenOpen() && pausing == null) {
            failedToOpen = null;
            record().connectionBegun();
            noteFlows();
            return true;
        } else if (pausing != null) {
            retryIfDue(pausing);
        } else if (second.failure() != null) {
            pause(second, second.failure());
        } else if (first.failure() != null && !(first.hasBeenOpen() && first.holds(Direction.READ))) {
            pause(first, first.failure());
        }
        return false;
    }

    @Override
    void flowing() {
        if (superseded && phase() == Phase.LINGERING) {
            stop();
        }
    }

    @Override
    void retune(RoutePlan next) {
        if (!next.from().listens() && !superseded) {
            super.retune(next);
        }
    }

    @Override
    void follow(RoutePlan earlier) {
        follow(true, earlier.from());
        follow(false, earlier.to());
        for (Pipeline source : pipelines()) {
            try {
                if (!pair.opposite(source).hasBeenToldToFinish()) {
                    source.forgetEarlierEnd();
                }
            } catch (ChannelException e) {
                reportUnchanged(e);
            }
        }
        pair.refresh();
        pipelines().forEach(this::setReopening);
        if (hasOpened()) {
            noteFlows();
        }
    }

    /** A copy that was cut off when idle is not done. */
    @Override
    Optional<ChannelException> badEnd() {
        return super.badEnd()
                .or(() -> Stream.of(pair.from(), pair.to())
                        .filter(chain -> isStopping() && chain.plan().isWholeFile() && chain.wasCutShort())
                        .findFirst()
                        .map(chain -> chain.plan()
                                .endpoint()
                                .failure(new ChannelException(
                                        ErrorCode.TIMEOUT, "closed when idle, before all of it had been read"))));
    }

    @Override
    void closed(Phase last, Optional<ChannelException> failure) {
        if (last == Phase.LINGERING && failure.isEmpty()) {
            Stream.of(pair.from(), pair.to()).forEach(chain -> history.noteComplete(chain.plan()));
        }
    }

    private void noteFlows() {
        Stream.of(pair.from(), pair.to())
                .filter(pair::isRead)
                .forEach(source ->
                        history.noteFlow(source.plan(), pair.opposite(source).plan()));
    }

    private boolean hasOpened() {
        return phase() != Phase.UNSTARTED && phase() != Phase.OPENING;
    }

    private void advance(Pipeline chain) {
        if (!chain.isStarted()) {
            Plan opposite = pair.opposite(chain).plan();
            if (Flow.isPossible(opposite, chain.plan())) {
                history.prepareDestination(opposite, chain.plan(), edited);
            } else {
                history.prepareSource(chain.plan(), opposite);
            }
            setReopening(chain);
            chain.start();
        }
        chain.advance();
    }

    /** A failure that reopening the endpoint does not cover, such as a layer's. Only that side is made anew. */
    private void pause(Pipeline chain, ChannelException failure) {
        if (failure.isFinal() || chain.plan().endpoint().isSingleUse()) {
            abort(failure);
            return;
        }
        failedToOpen = failure;
        pausing = chain;
        chain.close(true);
        wakeAt(backOff.failed(loop().now()));
    }

    private void retryIfDue(Pipeline chain) {
        if (reached(backOff.due())) {
            renew(chain.equals(pair.from()));
        }
    }

    private void renew(boolean from) {
        Pipeline old = from ? pair.from() : pair.to();
        old.close(false);
        pausing = old.equals(pausing) ? null : pausing;
        pair = ChainPair.of(from ? newChain(true) : pair.from(), from ? pair.to() : newChain(false), loop(), record());
        moved();
    }

    private void follow(boolean from, Plan earlier) {
        Pipeline chain = from ? pair.from() : pair.to();
        Plan wanted = from ? plan().from() : plan().to();
        if (!chain.isStarted() || chain.equals(pausing)) {
            failedToOpen = null;
            renew(from);
        } else if (!earlier.isSameAs(wanted) && !changeInPlace(chain, wanted)) {
            failedToOpen = null;
            // A file that is only written must wait for its source to open, which a fresh chain does.
            if (!hasOpened()
                    && (!chain.hasBeenOpen()
                            || chain.hasInputEnded()
                            || chain.plan().isWholeFile())
                    && !chain.plan().endpoint().isSingleUse()) {
                renew(from);
            } else {
                replaceBase(chain, wanted, from ? plan().to() : plan().from(), history);
            }
        }
    }

    private boolean needsNewBase(Pipeline chain, Plan current, Plan wanted) {
        return !current.isSameAs(wanted) && !chain.plan().canBecome(wanted, engine().table());
    }

    /** Whether a source that is being replaced is a whole file, of which a destination would get a part. */
    private static boolean mixesFiles(Pipeline source, Plan destination, boolean newDestination) {
        return source.plan().isWholeFile() && (newDestination || destination.isRegularFile());
    }

    /** Whether the flow from that chain would have anything to carry after an edit. An end that has been read cannot be taken back. */
    private boolean goesOn(Pipeline source, boolean replaced, Plan nextSource, Plan nextSink) {
        if (!Flow.isPossible(nextSource, nextSink) || phase() == Phase.LINGERING) {
            return false;
        }
        return replaced
                ? !source.hasInputEnded()
                : !pair.flowFrom(source).hasEndedCleanly()
                        || pair.opposite(source).holds(Direction.WRITE);
    }

    private void setReopening(Pipeline chain) {
        Plan source = pair.opposite(chain).plan();
        // A followed file has no peer to tell of a failure, and can wait at its position until that is mended.
        boolean sourceCanWait = source.isRegularFile()
                && !source.shape().isRepeatable()
                && source.shape().direction() == Direction.READ;
        chain.setReopening(
                plan().route().reopens() ? Reopening.ALWAYS : sourceCanWait ? Reopening.ON_EDIT : Reopening.UNTIL_OPEN);
    }

    private Pipeline newChain(boolean from) {
        Plan side = from ? plan().from() : plan().to();
        return Pipeline.of(this, useOf(from, StageContext.Setting.ROUTE), side, history.of(side));
    }
}
