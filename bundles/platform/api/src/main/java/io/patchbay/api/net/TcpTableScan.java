package io.patchbay.api.net;

import io.patchbay.api.driver.StageContext;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One reading of the {@link TcpTable}, off the loops, for all the stages that asked before it began. The table lists every
 * socket of the host, so a reading is followed by a pause nine times as long. However many stages ask, at most two workers
 * are taken, and a tenth of a core unless one reading takes over half a second.
 */
final class TcpTableScan {
    private static final int PAUSE_FACTOR = 9;
    private static final long LONGEST_PAUSE = Duration.ofSeconds(5).toNanos();

    /** Held while pausing and reading, and so never taken on a loop. It guards {@link #pausedUntil}. */
    private static final Object READING = new Object();

    private static long pausedUntil = System.nanoTime();

    /** The scan that can still be joined. It is guarded by this class, as are that scan's sockets and wakers. */
    private static @Nullable TcpTableScan next;

    private final Set<TcpTable.Key> sockets = new HashSet<>();
    private final List<Runnable> wakers = new ArrayList<>();
    private volatile @Nullable Future<?> job;
    private volatile @Nullable Map<TcpTable.Key, TcpTable.Queues> found;
    private volatile boolean done;

    private TcpTableScan() {}

    /** A scan that has yet to begin, and will look for this socket and its peer. The stage gets a turn when it is done. */
    static synchronized TcpTableScan join(StageContext context, TcpTable.Key socket) {
        TcpTableScan scan = next;
        if (scan == null || scan.isDone()) {
            scan = new TcpTableScan();
            scan.job = context.offload(scan::run).future();
            next = scan;
        }
        scan.sockets.add(socket);
        scan.sockets.add(socket.peer());
        scan.wakers.add(context.waker());
        return scan;
    }

    /** True also if the workers refused it. */
    boolean isDone() {
        Future<?> started = job;
        return done || (started != null && started.isDone());
    }

    /** What it found; empty if it failed, as for lack of descriptors. */
    Optional<Map<TcpTable.Key, TcpTable.Queues>> result() {
        return Optional.ofNullable(found);
    }

    private boolean run() throws IOException, InterruptedException {
        try {
            synchronized (READING) {
                TimeUnit.NANOSECONDS.sleep(pausedUntil - System.nanoTime());
                closeToNewcomers();
                long start = System.nanoTime();
                found = TcpTable.read(sockets);
                long end = System.nanoTime();
                pausedUntil = end + Math.min(LONGEST_PAUSE, (end - start) * PAUSE_FACTOR);
            }
            return true;
        } finally {
            closeToNewcomers();
            done = true;
            wakers.forEach(Runnable::run);
        }
    }

    private void closeToNewcomers() {
        synchronized (TcpTableScan.class) {
            if (equals(next)) {
                next = null;
            }
        }
    }
}
