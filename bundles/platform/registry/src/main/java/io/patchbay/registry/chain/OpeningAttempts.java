package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import io.patchbay.registry.loop.Task;
import org.jspecify.annotations.Nullable;

/** The attempts to open one endpoint: whether another is to be made, when, and why the last one ended. */
final class OpeningAttempts {
    private Reopening policy = Reopening.NEVER;
    private @Nullable BackOff backOff;
    private @Nullable ChannelException outage;
    private long firstAt;
    private boolean succeeded;

    Reopening policy() {
        return policy;
    }

    void setPolicy(Reopening next) {
        policy = next;
    }

    /** Starts counting for an endpoint that has not been tried yet. */
    void begin(long now) {
        firstAt = now;
        backOff = null;
        outage = null;
        succeeded = false;
    }

    void succeed() {
        succeeded = true;
        outage = null;
    }

    void fail(ChannelException cause, long now) {
        outage = cause;
        backOff = backOff == null ? new BackOff() : backOff;
        backOff.failed(now);
    }

    /** The next attempt is made at once, and only its own outcome counts. */
    void retryNow() {
        backOff = null;
        outage = null;
    }

    /** Whether the pause is over; if not, the task gets a turn when it is. */
    boolean isDue(Task task) {
        return backOff == null || task.reached(backOff.due());
    }

    /** Whether the endpoint has been open, now or before an outage. */
    boolean hasSucceeded() {
        return succeeded;
    }

    /** Why it went down, until it is up again. */
    @Nullable
    ChannelException outage() {
        return outage;
    }

    /** Whether an end of the endpoint's input is to be hidden by opening it again. */
    boolean coversEnd() {
        return policy.coversEnd(succeeded);
    }

    Reopening.Remedy remedyFor(ChannelException failure, long now) {
        return policy.remedyFor(failure, succeeded, now - firstAt);
    }
}
