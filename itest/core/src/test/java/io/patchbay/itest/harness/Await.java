package io.patchbay.itest.harness;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Predicate;

/** Waits for a condition in another process. */
public final class Await {
    /** How long anything in a test may take. It is only there to end a test that has failed. */
    public static final Duration LIMIT = Duration.ofSeconds(60);

    private Await() {}

    /** Looks until what it sees passes the test, and returns that. A failure shows what it saw last. */
    public static <T> T until(String what, Callable<T> look, Predicate<T> test) throws Exception {
        long deadline = System.nanoTime() + LIMIT.toNanos();
        T seen = look.call();
        while (!test.test(seen)) {
            if (System.nanoTime() - deadline > 0) {
                throw new AssertionError("never came true: " + what + "; last seen: " + seen);
            }
            Thread.sleep(20);
            seen = look.call();
        }
        return seen;
    }

    /** Waits until the condition holds. */
    public static void until(String what, Callable<Boolean> condition) throws Exception {
        until(what, condition, Boolean::booleanValue);
    }
}
