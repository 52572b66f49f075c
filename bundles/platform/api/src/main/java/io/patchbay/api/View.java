package io.patchbay.api;

import java.io.IOException;
import java.time.Duration;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Typed access to a stage, asked for with {@link Channel#view}.
 *
 * <p>A view is a public interface in an API bundle. A stage offers it by implementing its abstract methods, which must
 * not wait and should declare {@link IOException}. What a program holds is a stand-in: each abstract method runs on the
 * chain's loop against whichever stage is current, and each default method runs on the caller's thread, where it may
 * {@link #await}. So a view pins no driver and lasts through a hand-over. A stage keeps what is set through a view in
 * its state.
 *
 * <p>A default method never reaches the stage, even if that overrides it. So a view that stages implement grows by a new
 * interface that extends it.
 */
@ConsumerType
public interface View {
    /** A question made of a view's abstract methods. It runs on the loop, so it must do nothing else. */
    @FunctionalInterface
    @ConsumerType
    interface Condition {
        /** Whether the wait is over. */
        boolean holds() throws IOException;
    }

    /**
     * Waits for a condition, which is tried again whenever the stage has run. For a view's default methods.
     *
     * @return false if the time ran out
     */
    default boolean await(Condition condition, Duration timeout) throws IOException {
        throw new IllegalStateException("a stage never waits; call this on the view that the channel gave");
    }
}
