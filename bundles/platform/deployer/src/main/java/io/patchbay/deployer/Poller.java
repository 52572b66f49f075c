package io.patchbay.deployer;

import static java.lang.System.Logger.Level.WARNING;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeoutException;

/** The one thread that looks after a folder. A poll that fails is logged once and tried again. */
final class Poller implements Executor, AutoCloseable {
    private static final System.Logger LOG = System.getLogger("io.patchbay.deployer");
    private static final Duration INTERVAL = Duration.ofMillis(200);
    private static final Duration CALL_LIMIT = Duration.ofMinutes(2);
    private static final Duration STOP_LIMIT = Duration.ofSeconds(5);

    /** One look at the folder, and whatever follows from it. */
    interface Poll {
        void run() throws IOException;
    }

    private final String folder;
    private final Poll poll;
    private final ScheduledExecutorService thread;
    private String lastFailure = "";

    Poller(String folder, Poll poll) {
        this.folder = folder;
        this.poll = poll;
        this.thread = Executors.newSingleThreadScheduledExecutor(
                work -> new Thread(null, work, "patchbay-" + folder, 0, false));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // pollNow reports its own failures
    void start() {
        thread.scheduleWithFixedDelay(this::pollNow, INTERVAL.toMillis(), INTERVAL.toMillis(), MILLISECONDS);
    }

    /** Polls on the calling thread, which must be this one or come before {@link #start}. */
    void pollNow() {
        try {
            poll.run();
            lastFailure = "";
        } catch (IOException | RuntimeException e) {
            String failure = Refusal.reasonOf(e);
            if (!failure.equals(lastFailure) && !thread.isShutdown()) {
                LOG.log(
                        WARNING,
                        "changes in " + folder + "/ must wait: " + failure,
                        e instanceof IOException ? null : e);
            }
            lastFailure = failure;
        }
    }

    /** Whether the last poll that has ended failed. */
    boolean hasFailed() {
        return !lastFailure.isEmpty();
    }

    /** Runs work between two polls, and waits for it. */
    <T> T call(Callable<T> work) throws IOException {
        Future<T> result = thread.submit(work);
        try {
            return result.get(CALL_LIMIT.toMillis(), MILLISECONDS);
        } catch (ExecutionException e) {
            throw new IOException(Refusal.reasonOf(e.getCause() == null ? e : e.getCause()), e);
        } catch (TimeoutException e) {
            result.cancel(false);
            throw new IOException("the deployer is still busy after " + CALL_LIMIT.toSeconds() + " s; see status", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the container is stopping");
        }
    }

    @Override
    public void execute(Runnable work) {
        thread.execute(work);
    }

    /** Lets the work under way finish, so that a change is not left half made. */
    @Override
    public void close() {
        thread.shutdown();
        try {
            thread.awaitTermination(STOP_LIMIT.toMillis(), MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        thread.shutdownNow();
    }
}
