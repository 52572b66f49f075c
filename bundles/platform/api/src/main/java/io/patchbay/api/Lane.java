package io.patchbay.api;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One direction of a channel: its timeout, and the queue in which blocking and asynchronous calls take turns. */
final class Lane {
    private final Readiness condition;
    private final Deque<Runnable> queue = new ArrayDeque<>(1);
    private volatile @Nullable Duration timeout;

    Lane(Readiness condition) {
        this.condition = condition;
    }

    Optional<Duration> timeout() {
        return Optional.ofNullable(timeout);
    }

    void setTimeout(@Nullable Duration limit) {
        if (limit != null && limit.isNegative()) {
            throw new IllegalArgumentException("a timeout cannot be negative: " + limit);
        }
        timeout = limit;
    }

    /** Runs the transfer on the calling thread. */
    long await(Channel channel, Transfer transfer) throws ChannelException {
        channel.refuseOnLoop();
        Signal signal = new Signal(timeout);
        boolean waited = false;
        try {
            enter(signal);
            while (!attempt(channel, transfer, signal)) {
                waited = true;
                if (!signal.await()) {
                    throw timedOut(transfer);
                }
            }
            return transfer.moved;
        } catch (IOException e) {
            throw failure(channel, transfer, e);
        } finally {
            if (waited) {
                channel.unwatch(signal);
            }
            leave(signal);
        }
    }

    /** Runs the transfer on worker threads, holding none while it waits. */
    CompletableFuture<Integer> start(Channel channel, Transfer transfer) {
        Call call = new Call(channel, transfer);
        try {
            enter(call);
        } catch (ChannelException e) {
            return CompletableFuture.failedFuture(failure(channel, transfer, e));
        }
        call.run();
        return call.result;
    }

    private boolean attempt(Channel channel, Transfer transfer, Runnable wake) throws IOException {
        if (!isFirst(wake)) {
            return false;
        } else if (transfer.step(channel)) {
            return true;
        }
        channel.watch(condition, wake);
        return false;
    }

    private synchronized void enter(Runnable wake) throws ChannelException {
        if (queue.size() == Channel.MAX_PENDING) {
            throw new ChannelException(ErrorCode.NO_MEMORY, Channel.MAX_PENDING + " calls are waiting already");
        }
        queue.add(wake);
    }

    private synchronized boolean isFirst(Runnable wake) {
        return wake.equals(queue.peek());
    }

    private void leave(Runnable wake) {
        Runnable next;
        synchronized (this) {
            queue.remove(wake);
            next = queue.peek();
        }
        if (next != null) {
            next.run();
        }
    }

    private ChannelException timedOut(Transfer transfer) {
        String call = condition == Readiness.READABLE ? "read" : "write";
        return new ChannelException(ErrorCode.TIMEOUT, call + " timed out after " + transfer.moved + " bytes");
    }

    private static ChannelException failure(Channel channel, Transfer transfer, Throwable cause) {
        ChannelException failure = ChannelException.of(cause);
        return (failure.place().isEmpty() ? failure.at(channel.name()) : failure).after(transfer.moved);
    }

    /** An asynchronous call. Running it asks a worker to try again. */
    private final class Call implements Runnable {
        private final Channel channel;
        private final Transfer transfer;
        private final Executor workers;
        private final @Nullable Duration limit = timeout;
        private final CompletableFuture<Boolean> expired = new CompletableFuture<>();
        private boolean started;
        private boolean over;

        final CompletableFuture<Integer> result = new CompletableFuture<>() {
            @Override
            public boolean cancel(boolean interrupt) {
                return withdraw() && super.cancel(interrupt);
            }
        };

        Call(Channel channel, Transfer transfer) {
            this.channel = channel;
            this.transfer = transfer;
            this.workers = channel.workers();
        }

        @Override
        public void run() {
            workers.execute(() -> {
                try {
                    if (step()) {
                        result.complete((int) transfer.moved);
                    }
                } catch (IOException | RuntimeException e) {
                    result.completeExceptionally(failure(channel, transfer, e));
                }
            });
        }

        private synchronized boolean step() throws IOException {
            if (over) {
                return false;
            }
            boolean waiting = false;
            try {
                if (result.isDone() || attempt(channel, transfer, this)) {
                    return true;
                } else if (expired.isDone()) {
                    throw timedOut(transfer);
                }
                startTimer();
                waiting = true;
                return false;
            } finally {
                if (!waiting) {
                    withdraw();
                }
            }
        }

        private void startTimer() {
            if (!started && limit != null) {
                long nanos = TimeUnit.NANOSECONDS.convert(limit);
                var unused = expired.completeOnTimeout(true, nanos, TimeUnit.NANOSECONDS)
                        .thenRun(this);
            }
            started = true;
        }

        /** Takes the call out of the queue; false if it was out already. No byte moves after this. */
        private synchronized boolean withdraw() {
            if (over) {
                return false;
            }
            over = true;
            expired.cancel(false);
            channel.unwatch(this);
            leave(this);
            return true;
        }
    }
}
