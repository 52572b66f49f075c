package io.patchbay.registry.plan;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The time in which a new build may still be given up for the one that it replaced. A trial cannot connect, so it lasts until
 * the build has served a connection of its own for {@link #LENGTH}. Thread-safe.
 */
public final class Probation {
    /** In nanoseconds. */
    public static final long LENGTH = Duration.ofSeconds(5).toNanos();

    /** After this long a roll-back is taken not to be coming, and the build's stages fail instead of waiting for it. */
    private static final long ROLL_BACK = Duration.ofMinutes(1).toNanos();

    private final AtomicReference<@Nullable Long> firstConnection = new AtomicReference<>();
    private final AtomicReference<@Nullable Long> failure = new AtomicReference<>();
    private final CompletableFuture<String> breakdown;

    /** {@code breakdown} is completed with the first failure, on a loop. */
    public Probation(CompletableFuture<String> breakdown) {
        this.breakdown = breakdown;
    }

    /** A stage has begun that had no predecessor. */
    void connectionBegun() {
        startClock(firstConnection);
    }

    /** Notes a bug in the build, and tells whether that comes in time to bring the earlier one back. */
    boolean fail(String reason) {
        if (failure.get() == null && !hasRunOut(firstConnection, LENGTH)) {
            startClock(failure);
            breakdown.complete(reason);
        }
        return hasJustFailed();
    }

    boolean hasJustFailed() {
        return failure.get() != null && !hasRunOut(failure, ROLL_BACK);
    }

    private static void startClock(AtomicReference<@Nullable Long> clock) {
        if (clock.get() == null) {
            clock.compareAndSet(null, System.nanoTime());
        }
    }

    private static boolean hasRunOut(AtomicReference<@Nullable Long> clock, long nanos) {
        Long start = clock.get();
        return start != null && System.nanoTime() - start > nanos;
    }
}
