package io.patchbay.registry.chain;

import io.patchbay.api.driver.State;
import org.jspecify.annotations.Nullable;

/** What is remembered of an endpoint from one opening to the next, so that a file is neither emptied nor written twice. */
public final class EndpointHistory {
    private enum Past {
        NONE,
        TO_CONTINUE,
        TO_TAKE_BACK
    }

    private Past past = Past.NONE;
    private @Nullable State notes;

    /** Whether the endpoint has been open. */
    public boolean hasPast() {
        return past != Past.NONE;
    }

    /** Its next opening undoes the last, since the same data is about to come again. */
    public void startOver() {
        past = hasPast() ? Past.TO_TAKE_BACK : past;
    }

    /** Its next opening is like a first one. */
    public void forget() {
        past = Past.NONE;
        notes = null;
    }

    /** It has been open, so its next opening goes on from there. */
    public void opened() {
        past = Past.TO_CONTINUE;
    }

    boolean continues() {
        return past == Past.TO_CONTINUE;
    }

    boolean startsOver() {
        return past == Past.TO_TAKE_BACK;
    }

    State notes() {
        notes = notes == null ? new State() : notes;
        return notes;
    }
}
