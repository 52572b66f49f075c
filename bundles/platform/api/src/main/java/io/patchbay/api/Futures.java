package io.patchbay.api;

import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Waits for futures in the terms of this package, as the default methods of a {@link View} may have to. */
public final class Futures {
    private Futures() {}

    /** The result, once it is there; or the failure, with its code. On a loop, call it only for a future that is done. */
    public static <T extends @Nullable Object> T await(Future<T> future) throws ChannelException {
        try {
            return future.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ChannelException(ErrorCode.INTERRUPTED, "interrupted", e);
        } catch (ExecutionException e) {
            throw ChannelException.of(Objects.requireNonNullElse(e.getCause(), e));
        }
    }
}
