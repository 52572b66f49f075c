package io.patchbay.registry.loop;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.VirtualClock;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * A loop on a virtual clock. It has no thread: whoever gives it work, or steps the clock, runs it until nothing is left.
 * Its time follows the clock from one timer to the next, so each fires exactly when it is due.
 */
public final class SteppedLoop extends Loop {
    private final ReentrantLock lock = new ReentrantLock();
    private final VirtualClock clock;
    private final Consumer<SteppedLoop> onEmpty;
    private final long origin;
    private final Runnable drain = this::drain;
    private final Runnable follower = this::follow;
    private ByteBuffer scratch = ByteBuffer.allocate(0);
    private long time;

    /** Follows the clock until {@link #detach}. {@code onEmpty} is told when the last resident has gone. */
    public SteppedLoop(VirtualClock clock, Consumer<SteppedLoop> onEmpty) {
        this.clock = clock;
        this.onEmpty = onEmpty;
        origin = clock.nanos();
        clock.addFollower(follower);
    }

    public void detach() {
        clock.removeFollower(follower);
    }

    @Override
    public long now() {
        return time;
    }

    @Override
    public void execute(Runnable work) {
        inbox.add(work);
        // Never wait for the lock here: two loops that wake each other would deadlock. Its holder looks again.
        while (!inbox.isEmpty() && !lock.isHeldByCurrentThread() && lock.tryLock()) {
            try {
                runAs(drain);
            } finally {
                lock.unlock();
            }
        }
    }

    @Override
    public void evict(Task task) {
        super.evict(task);
        if (residents().isEmpty()) {
            onEmpty.accept(this);
        }
    }

    @Override
    public void wakeWhenReady(Task task, SelectableChannel channel, int operations) throws ChannelException {
        throw new ChannelException(ErrorCode.BAD_PARAMETER, "only in-memory chains can run on a virtual clock");
    }

    @Override
    public boolean isWaitingFor(SelectableChannel channel, int operation) {
        return false;
    }

    @Override
    public void afterClosures(Runnable work) {
        execute(work);
    }

    @Override
    public ByteBuffer scratch(int size) {
        scratch = scratch.capacity() < size ? ByteBuffer.allocate(size) : scratch;
        return scratch.clear().limit(size);
    }

    private void follow() {
        refuseOnLoop();
        lock.lock();
        try {
            runAs(drain);
        } finally {
            lock.unlock();
        }
        if (!inbox.isEmpty()) {
            execute(() -> {});
        }
    }

    private void drain() {
        long target = clock.nanos() - origin;
        while (true) {
            while (hasWork() || timers.next() <= time) {
                runPass();
            }
            if (time >= target) {
                return;
            }
            time = Math.min(target, timers.next());
        }
    }
}
