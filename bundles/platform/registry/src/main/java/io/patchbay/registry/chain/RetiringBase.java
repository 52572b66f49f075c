package io.patchbay.registry.chain;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Link;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.driver.Units;
import io.patchbay.registry.buffer.BlockPool;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A base that its chain has stopped using, because it was replaced, ended or failed. What it had taken is delivered, and what it
 * still gives is collected for the chain to read ahead of its successor's input. Its progress is that of its own {@link Directions}:
 *
 * <ol>
 *   <li>Its output is finished. That may take the registry's drain time without any progress.
 *   <li>Its input is read until the peer ends it; or, from half the grace period after the last byte went out, until it is dry.
 *   <li>A stream socket whose peer has not ended stays open for the drain time, since a reset would discard what the system has yet to
 *       send. What arrives meanwhile would be out of order, and is dropped and counted.
 * </ol>
 */
final class RetiringBase implements SlotHost {
    /** Why a base retires. */
    enum Cause {
        /** An edit. Its successor may run beside it. */
        REPLACED,
        /** An edit, and its successor waits: it needs the same device, or may have to take over what a file could not. */
        DISPLACED,
        /** It ended or failed, which has been told already, and is to be opened again. */
        LOST
    }

    /** How much input is collected ahead of the reader. */
    private static final int COLLECTED = BlockPool.LARGE;

    /** The same while a successor waits. The chain's output waits too, so the reader may be unable to go on. */
    private static final int COLLECTED_IN_THE_WAY = 16 * 1024 * 1024;

    private final ChainEnvironment chain;
    private final SlotStack stack;
    private final Cause cause;
    private final EndpointHistory history;
    private final Unwritten unwritten;
    private final Directions directions;
    private final Backlogs held;
    private final Link source = new Source();
    private final boolean exclusive;
    private final boolean wanted;
    private final boolean written;
    private final long since;
    private long answersFrom;
    private long lastProgress;
    private boolean hurried;
    private boolean closed;
    private @Nullable ChannelException loss;

    /**
     * Takes the slots over. They may be on the stack, so nothing is done with them before {@link #advance}.
     *
     * @param written whether it has taken any data, and so may owe answers
     */
    RetiringBase(
            SlotStack slots, Shape shape, Cause cause, EndpointHistory history, boolean written, Unwritten unwritten) {
        this.unwritten = unwritten;
        SlotContext endpoint = slots.bottom().context();
        chain = endpoint.chain();
        Direction ways = shape.direction();
        exclusive = shape.isExclusive();
        this.cause = cause;
        this.history = history;
        this.written = written;
        wanted = !endpoint.isUnread();
        stack = SlotStack.of(slots.slots(), null, this);
        held = new Backlogs(chain, endpoint.framing());
        directions = new Directions(ways.includes(Direction.READ) ? Direction.BOTH : Direction.WRITE);
        directions.on(Directions.OutputEvent.FINISH);
        since = chain.now();
        lastProgress = since;
        answersFrom = written ? since + drainTime() / 2 : since;
        if (!wanted) {
            directions.cutInput(0);
        } else if (!ways.includes(Direction.WRITE)) {
            directions.stopInput(stack.heldInput());
        }
    }

    /** It has failed or never opened, so it is not finished but aborted, once it has given what it had. */
    void abandon(ChannelException failure) {
        directions.fail(failure, true, stack.heldInput());
    }

    /** What it has collected, and what it has yet to be given. */
    Backlogs held() {
        return held;
    }

    List<Slot> slots() {
        return closed ? List.of() : stack.slots();
    }

    void advance() {
        if (closed) {
            return;
        }
        stack.advance();
        if (directions.output() == Directions.Output.ENDING) {
            finishOutput();
        }
        if (directions.input() == Directions.Input.OPEN && chain.task().reached(answersFrom + grace() / 2)) {
            directions.stopInput(stack.heldInput());
        }
        if (isGiving() && held.fill(source, cause == Cause.REPLACED ? COLLECTED : COLLECTED_IN_THE_WAY) >= 0) {
            lastProgress = chain.now();
        }
        boolean lingering = isLingering() && dropLateInput();
        if (!isWriting() && !isGiving() && !lingering) {
            close(directions.failure() != null);
        } else if ((isWriting() || !isGiving() || isInTheWay()) && chain.task().reached(lastProgress + drainTime())) {
            giveUp();
        }
    }

    /** Whether it may still give input, beyond what it has collected. */
    boolean isGiving() {
        return !closed
                && directions.input() != Directions.Input.ABSENT
                && !directions.input().isOver();
    }

    boolean isWriting() {
        return !closed && directions.output() == Directions.Output.ENDING;
    }

    /** Whether its successor must wait. */
    boolean isInTheWay() {
        return cause != Cause.REPLACED && (isWriting() || isGiving() || (!closed && !isLingering()));
    }

    boolean isClosed() {
        return closed;
    }

    /** Why data that it had taken, or had to give, may have been lost through the edit. */
    @Nullable
    ChannelException loss() {
        return loss;
    }

    /** It waits for no more answers. */
    void stopInput() {
        directions.stopInput(stack.heldInput());
    }

    void hurry() {
        hurried = true;
        directions.cutInput(stack.heldInput());
    }

    void close(boolean abort) {
        if (!closed) {
            boolean unfinished = isWriting();
            closed = true;
            held.discard(Direction.WRITE);
            stack.close(abort || unfinished);
            chain.task().moved();
        }
    }

    @Override
    public void failed(ChannelException failure, boolean bothWays) {
        // A successor that has not begun can be given what the endpoint left. Under a handshake, that belongs to a
        // session that is over.
        if (cause != Cause.REPLACED
                && stack.slots().size() == 1
                && !held.holds(Direction.WRITE)
                && stack.bottom().held().holds(Direction.WRITE)) {
            unwritten.rescue(stack.bottom().held());
        } else if (written && directions.failure() == null) {
            reportLoss(failure);
        }
        abandon(failure);
    }

    @Override
    public boolean discardsWrites() {
        return false;
    }

    @Override
    public void hangUp(Optional<ChannelException> failure) {
        // It was going anyway.
    }

    @Override
    public boolean isDraining() {
        return directions.input().isDraining();
    }

    @Override
    public boolean isUnread() {
        return !wanted || !isGiving();
    }

    @Override
    public boolean isClosing() {
        return true;
    }

    @Override
    public boolean isHurried() {
        return hurried || chain.task().reached(since + grace() / 2);
    }

    @Override
    public EndpointHistory history() {
        return history;
    }

    private void finishOutput() {
        long before = chain.transfers(Direction.WRITE);
        held.send(stack.top());
        if (!held.holds(Direction.WRITE) && stack.top().finish()) {
            directions.on(Directions.OutputEvent.DELIVERED);
            answersFrom = Math.min(answersFrom, chain.now());
        }
        if (before != chain.transfers(Direction.WRITE) || !isWriting()) {
            lastProgress = chain.now();
        }
    }

    private boolean isLingering() {
        return directions.input() == Directions.Input.CUT
                && !hurried
                && !exclusive
                && stack.isStreamSocket()
                && !stack.top().hasReadEnded();
    }

    /** Returns false once the peer has ended. */
    private boolean dropLateInput() {
        int count = stack.top().read(chain.task().loop().scratch(BlockPool.MEDIUM));
        if (count > 0 && wanted) {
            chain.use().dropped(count);
            chain.use()
                    .report(stack.bottom().step()
                            + ": it went on sending after an edit had replaced it, and that was dropped");
        }
        return count != END;
    }

    private void giveUp() {
        if (isWriting() || isGiving()) {
            String limit = Units.format(chain.engine().limits().drainTime());
            reportLoss(stack.bottom()
                    .step()
                    .failure(new ChannelException(ErrorCode.TIMEOUT, "it did not finish within " + limit)));
        }
        close(directions.failure() != null);
    }

    private void reportLoss(ChannelException failure) {
        if (cause != Cause.LOST) {
            loss = failure.withReason(failure.reason() + " after an edit had replaced it, so data may be lost");
            chain.use().report(String.valueOf(loss.getMessage()));
        }
    }

    private long grace() {
        return chain.engine().limits().grace().toNanos();
    }

    private long drainTime() {
        return chain.engine().limits().drainTime().toNanos();
    }

    /** The top of the stack, read by the rules of the input's state. */
    private final class Source implements Link {
        @Override
        public int read(ByteBuffer into) {
            int answer = directions.isSpent() ? NOT_NOW : stack.top().read(into);
            answer = directions.afterRead(answer, stack.isDry());
            if (answer == END) {
                chain.task().moved();
            }
            return answer;
        }

        @Override
        public int write(ByteBuffer from) {
            throw new IllegalStateException("this link is only read");
        }

        @Override
        public boolean finish() {
            throw new IllegalStateException("this link is only read");
        }
    }
}
