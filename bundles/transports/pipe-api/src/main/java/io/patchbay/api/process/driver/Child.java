package io.patchbay.api.process.driver;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A program from before its start until it and its descendants are gone. Keep it in the stage's state. A thread that runs
 * no driver code watches it, so it is ended properly even when no driver is left. It is thread-safe, and only {@link
 * #starter} blocks.
 */
public final class Child implements AutoCloseable {
    private final Children siblings;
    private final ProcessBuilder builder;
    private final Runnable waker;
    private final Family family = new Family();
    private final CompletableFuture<Integer> exit = new CompletableFuture<>();
    private final CountDownLatch over = new CountDownLatch(1);
    private volatile Duration killAfter;
    private volatile @Nullable Process process;
    private volatile @Nullable ChannelException failure;
    private @Nullable Thread watcher;
    private boolean closed;

    /**
     * A program that has not started.
     *
     * @param killAfter the time between TERM and KILL, and what descendants get to finish after the program's own exit
     * @param waker run when it has started, has failed to, has exited, and is over
     */
    public Child(Children siblings, ProcessBuilder builder, Duration killAfter, Runnable waker) {
        this.siblings = siblings;
        this.builder = builder;
        this.killAfter = killAfter;
        this.waker = waker;
    }

    /** Changes the time between TERM and KILL, for every wait that has not begun. */
    public void setKillAfter(Duration time) {
        killAfter = time;
    }

    /** Adds a variable to its environment by which descendants are found even after their parent has exited. */
    public void mark() {
        builder.environment().put(family.mark(), "1");
    }

    /**
     * The work that starts it, to be offloaded once. It belongs to this bundle because a new thread keeps hold of the class
     * loaders on its creator's stack. The outcome shows in {@link #process}, so a successor finds it too.
     *
     * @param errors filled from its standard error, if given
     */
    public Callable<Boolean> starter(Optional<Tail> errors) {
        return () -> {
            try {
                start(errors);
            } catch (IOException | RuntimeException | OutOfMemoryError e) {
                failure = ChannelException.of(e.getCause() instanceof IOException cause ? withoutNumber(cause) : e)
                        .detached();
                abandon();
            }
            waker.run();
            return failure == null;
        };
    }

    /**
     * The process, once it has started.
     *
     * @throws ChannelException if it could not
     */
    public Optional<Process> process() throws ChannelException {
        ChannelException cause = failure;
        if (cause != null) {
            throw cause;
        }
        return Optional.ofNullable(process);
    }

    /** Empty until it has exited. */
    public OptionalInt exitCode() {
        return exit.isDone() ? OptionalInt.of(exit.join()) : OptionalInt.empty();
    }

    /** The exit code to come. What depends on it runs on a thread that is not needed here. */
    public CompletableFuture<Integer> onExit() {
        return exit.thenApplyAsync(code -> code, work -> daemon("exit", work).start());
    }

    /** Whether it has been reaped and its descendants are gone. */
    public boolean isOver() {
        return over.getCount() == 0;
    }

    /** Begins to end it and its descendants, or keeps it from starting. */
    @Override
    public synchronized void close() {
        if (!closed && watcher != null) {
            watcher.interrupt();
        }
        closed = true;
    }

    void awaitOver() throws InterruptedException {
        var unused = over.await(killAfter.plus(Family.KILL_TIME).toMillis(), TimeUnit.MILLISECONDS);
    }

    private void start(Optional<Tail> errors) throws IOException {
        if (isClosed() || !siblings.add(this)) {
            throw new ChannelException(ErrorCode.NOT_OPEN, "it was closed before it started");
        }
        family.begin();
        Process started = builder.start();
        process = started;
        family.add(started.toHandle());
        errors.ifPresent(tail -> daemon("stderr", () -> tail.fill(started.getErrorStream(), waker))
                .start());
        daemon("watch", () -> watch(started)).start();
    }

    private void watch(Process started) {
        try {
            if (becomeWatcher()) {
                exit.complete(started.waitFor());
                waker.run();
                family.awaitGone(killAfter);
            }
        } catch (InterruptedException closedMeanwhile) {
            // That only cuts the waiting short.
        }
        synchronized (this) {
            watcher = null;
            var unused = Thread.interrupted();
        }
        try {
            family.end(killAfter);
            exit.complete(started.waitFor());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            leave();
        }
    }

    private synchronized boolean becomeWatcher() {
        watcher = Thread.currentThread();
        return !closed;
    }

    private synchronized boolean isClosed() {
        return closed;
    }

    /** There may be a process with no thread to watch it. */
    private void abandon() {
        Process started = process;
        if (started != null) {
            started.destroyForcibly();
        }
        leave();
    }

    private void leave() {
        siblings.remove(this);
        over.countDown();
        waker.run();
    }

    /** The JDK puts {@code error=2, } or {@code Exec failed, error: 2 (} before the system's words. */
    private static IOException withoutNumber(IOException cause) {
        return new IOException(String.valueOf(cause.getMessage()).replaceFirst("^.*?error[=:] ?\\d+,? \\(?", ""));
    }

    private static Thread daemon(String job, Runnable body) {
        Thread thread = new Thread(null, body, "patchbay-exec-" + job, 0, false);
        thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
        thread.setDaemon(true);
        return thread;
    }
}
