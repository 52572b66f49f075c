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

    private final AtomicReference<@Nullable Long> firstStart = new AtomicReference<>();
    private final CompletableFuture<String> breakdown;

    /** {@code breakdown} is completed with the first failure, on a loop. */
    public Probation(CompletableFuture<String> breakdown) {
        this.breakdown = breakdown;
    }

    /** A stage has begun that had no predecessor. */
    public void stageBegun() {
        if (firstStart.get() == null) {
            firstStart.compareAndSet(null, System.nanoTime());
        }
    }

    /** Notes a fault in the build, and tells whether that comes in time to bring the earlier one back. */
    public boolean fail(String reason) {
        Long start = firstStart.get();
        if (start != null && System.nanoTime() - start > LENGTH) {
            return false;
        }
        breakdown.complete(reason);
        return true;
    }
}
