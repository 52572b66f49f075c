package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import java.time.Duration;

/** When a chain's endpoint is opened again. */
public enum Reopening {
    NEVER,
    /** For a few seconds, if its first attempts find it in use: an earlier connection may be about to let go. */
    WHILE_BUSY,
    /** Until it has opened once. */
    UNTIL_OPEN,
    /** Until it has opened once, and after a later failure when its route is edited. */
    ON_EDIT,
    /** Whenever it ends or fails, until writing is finished. */
    ALWAYS;

    /** Longer than an endpoint with no end of stream waits for last answers. */
    private static final long BUSY_PATIENCE = Duration.ofSeconds(3).toNanos();

    /** What is done about an endpoint that has been lost. */
    enum Remedy {
        NONE,
        RETRY,
        AWAIT_EDIT
    }

    /** Whether an endpoint whose input ends is opened again. */
    boolean coversEnd(boolean hasOpened) {
        return this == ALWAYS || (!hasOpened && (this == UNTIL_OPEN || this == ON_EDIT));
    }

    /** Whether an endpoint that is down already may stay so without failing its chain. */
    boolean ridesOutOutage(boolean hasOpened) {
        return this == ALWAYS || this == ON_EDIT || (this != NEVER && !hasOpened);
    }

    /** {@code tryingFor} is the time since the first attempt. */
    Remedy remedyFor(ChannelException failure, boolean hasOpened, long tryingFor) {
        if (coversEnd(hasOpened)) {
            return failure.isFinal() ? Remedy.AWAIT_EDIT : Remedy.RETRY;
        } else if (this == WHILE_BUSY && !hasOpened && !failure.isFinal()) {
            return failure.code() == ErrorCode.DEVICE_IN_USE && tryingFor < BUSY_PATIENCE ? Remedy.RETRY : Remedy.NONE;
        }
        return this == ON_EDIT ? Remedy.AWAIT_EDIT : Remedy.NONE;
    }
}
