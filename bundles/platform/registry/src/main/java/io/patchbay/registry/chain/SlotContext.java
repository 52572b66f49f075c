package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Framing;
import io.patchbay.api.View;
import io.patchbay.api.driver.Backlog;
import io.patchbay.api.driver.Conduit;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.Link;
import io.patchbay.api.driver.Opening;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.SelectableChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** The part of a slot that its stages see, and that passes from each to the next. */
final class SlotContext implements StageContext {
    final Backlogs held;
    private final Slot slot;
    private State state;
    private String waiting = "";
    private @Nullable Link below;

    private @Nullable List<OffloadedJob<?>> jobs;
    private @Nullable AutoCloseable prepared;

    SlotContext(Slot slot, State state) {
        this.slot = slot;
        this.state = state;
        held = new Backlogs(slot.pipeline);
    }

    @Override
    public Link below() {
        if (slot.below == null) {
            throw new IllegalStateException("an endpoint has nothing below it");
        }
        if (below == null) {
            below = new Below(slot);
        }
        return below;
    }

    @Override
    public <V extends View> Optional<V> viewBelow(Class<V> type) {
        for (Slot each = slot.below; each != null; each = each.below) {
            if (type.isInstance(each.stage)) {
                return Optional.of(type.cast(each.stage));
            }
        }
        return Optional.empty();
    }

    @Override
    public boolean isOpeningBelow() {
        for (Slot each = slot.below; each != null; each = each.below) {
            if (!each.isReady() && !each.isBroken()) {
                return true;
            }
        }
        return false;
    }

    @Override
    public boolean isAccepted() {
        return slot.pipeline.plan().listens();
    }

    @Override
    public Path resolve(Path path) {
        return slot.pipeline.directory.resolve(path);
    }

    @Override
    public void hangUp(Optional<ChannelException> failure) {
        slot.pipeline.hangUp(failure.map(slot.step::failure));
    }

    @Override
    public Framing framing() {
        return slot.pipeline.framing();
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public State shared() {
        return owner().isTrial()
                ? new State()
                : owner().engine().shared(slot.step.written().kind());
    }

    @Override
    public Backlog backlog(Direction direction) {
        return held.of(direction);
    }

    @Override
    public long now() {
        return owner().loop().now();
    }

    @Override
    public void wakeAt(long time) {
        owner().wakeAt(time);
    }

    @Override
    public boolean isDue(long time) {
        boolean due = reached(time);
        slot.pipeline.keepingBack |= !due;
        return due;
    }

    @Override
    public void wakeWhenReady(SelectableChannel channel, int operations) throws IOException {
        owner().loop().wakeWhenReady(owner(), channel, operations);
    }

    @Override
    public boolean isWaitingFor(SelectableChannel channel, int operation) {
        // When the input is to end as soon as it is dry, only really trying can tell.
        return slot.pipeline.valve.isOpen() && owner().loop().isWaitingFor(channel, operation);
    }

    @Override
    public Runnable waker() {
        return owner().waker();
    }

    @Override
    public <T> Job<T> offload(Callable<T> work) {
        if (jobs == null) {
            jobs = new ArrayList<>(1);
        }
        jobs.removeIf(OffloadedJob::isSettled);
        OffloadedJob<T> job = OffloadedJob.start(owner(), work);
        jobs.add(job);
        return job;
    }

    @Override
    public Conduit pumpFrom(InputStream stream) {
        return owner().isTrial()
                ? new Conduit(Framing.STREAM, 1)
                : owner().engine().pumps().from(stream);
    }

    @Override
    public Conduit pumpTo(OutputStream stream) {
        return owner().isTrial()
                ? new Conduit(Framing.STREAM, 1)
                : owner().engine().pumps().to(stream);
    }

    @Override
    public Optional<AutoCloseable> prepared() {
        return Optional.ofNullable(prepared);
    }

    @Override
    public boolean isReopening() {
        return slot.pipeline.base.hasBeenOpen();
    }

    @Override
    public Opening opening() {
        return new Opening() {
            @Override
            public State notes() {
                return new State();
            }

            @Override
            public boolean isStartingOver() {
                return false;
            }

            @Override
            public boolean dropsUnclaimed() {
                return false;
            }
        };
    }

    @Override
    public Setting setting() {
        return owner().setting();
    }

    @Override
    public boolean isUnread() {
        return slot.pipeline.isUnread();
    }

    @Override
    public boolean isClosing() {
        return owner().isClosing();
    }

    @Override
    public boolean isHurried() {
        return slot.pipeline.isHurried();
    }

    @Override
    public void count(String counter, long amount) {
        slot.step.tally().count(counter, amount);
    }

    @Override
    public long seed(Optional<Long> given) {
        // Any odd multiplier other than the step of the dice keeps the connections' sequences apart.
        long stream = connection() + ((long) slot.step.written().kind().hashCode() << 32);
        return slot.step.tally().seed(given) + stream * 0xd1342543de82ef95L;
    }

    @Override
    public void warn(String trouble) {
        slot.step.tally().warn(trouble.isEmpty() ? "" : placed(trouble));
    }

    @Override
    public void setWaiting(String reason) {
        waiting = reason;
    }

    Optional<String> waiting() {
        return waiting.isEmpty() ? Optional.empty() : Optional.of(placed(waiting));
    }

    private String placed(String words) {
        return String.valueOf(slot.step
                .failure(new ChannelException(ErrorCode.MISCELLANEOUS, words))
                .getMessage());
    }

    @Override
    public long connection() {
        return slot.pipeline.number();
    }

    @Override
    public Optional<Opposite> opposite() {
        return owner().oppositeOf(slot.pipeline);
    }

    void setPrepared(@Nullable AutoCloseable value) {
        prepared = value;
    }

    /** Undoes what a stage that failed to start did to the state, closing what it added. */
    void restore(State before) {
        Collection<Object> kept = before.toMap().values();
        state.toMap().values().stream().filter(value -> !kept.contains(value)).forEach(Resources::close);
        state = before;
        abandonJobs();
    }

    void abandonJobs() {
        if (jobs != null) {
            jobs.forEach(OffloadedJob::abandon);
            jobs = null;
        }
    }

    void release() {
        held.discard(Direction.BOTH);
        Resources.closeAll(state);
        state = new State();
        waiting = "";
    }

    private ChainOwner owner() {
        return slot.pipeline.owner;
    }
}
