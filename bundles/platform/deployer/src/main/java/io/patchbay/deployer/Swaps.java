package io.patchbay.deployer;

import static java.lang.System.Logger.Level.INFO;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Sees swaps through: at once as a rule, and in the background when the old code has stages to drain. */
final class Swaps {
    private static final System.Logger LOG = System.getLogger("io.patchbay.deployer");

    /** How long a caller waits before it is told that the old code is draining. */
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    /** What is left to do once the old code has gone. */
    interface Sequel {
        void run() throws IOException;
    }

    private final Bundles bundles;
    private final Executor deployerThread;
    private final Set<String> draining = new HashSet<>();

    Swaps(Bundles bundles, Executor deployerThread) {
        this.bundles = bundles;
        this.deployerThread = deployerThread;
    }

    boolean isDraining(String symbolicName) {
        return draining.contains(symbolicName);
    }

    /**
     * Swaps a jar in, and says in words how far that got.
     *
     * @param lateFailure told the reason if the swap fails after this method has returned
     * @param onBreakdown told the reason, on any thread, if the build fails in its first use; it must then be rolled back
     */
    @SuppressWarnings("FutureReturnValueIgnored") // the callback reports its own failures
    String run(
            BundleJar jar,
            Path origin,
            Sequel sequel,
            Consumer<String> lateFailure,
            Optional<Consumer<String>> onBreakdown)
            throws IOException {
        Bundles.Swap swap = bundles.swapIn(jar, origin, onBreakdown);
        CompletableFuture<Boolean> ended = swap.drained().handle((nothing, failure) -> true);
        if (ended.copy()
                .completeOnTimeout(false, PATIENCE.toMillis(), MILLISECONDS)
                .join()) {
            finish(swap, jar, sequel);
            return jar + " is running";
        }
        draining.add(jar.symbolicName());
        ended.thenRunAsync(
                () -> {
                    draining.remove(jar.symbolicName());
                    try {
                        finish(swap, jar, sequel);
                    } catch (IOException | RuntimeException e) {
                        lateFailure.accept(Refusal.reasonOf(e));
                    }
                },
                deployerThread);
        return jar + " is running; the old code is draining, and goes when it has finished";
    }

    private static void finish(Bundles.Swap swap, BundleJar jar, Sequel sequel) throws IOException {
        swap.finish();
        try {
            swap.drained().join();
        } catch (CompletionException e) {
            throw new Refusal(Refusal.reasonOf(Objects.requireNonNullElse(e.getCause(), e)), e);
        }
        sequel.run();
        LOG.log(INFO, jar + " is running");
    }
}
