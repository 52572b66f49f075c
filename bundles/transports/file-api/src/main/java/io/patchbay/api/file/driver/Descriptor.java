package io.patchbay.api.file.driver;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The system's handle on a file. Its methods block. Any thread may close it, even while another is opening it. */
final class Descriptor implements Closeable {
    private static final Set<StandardOpenOption> BOTH_ENDS = Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE);

    /** How long a close holds a FIFO open for the thread that waits for that. */
    private static final Duration RELEASE_LIMIT = Duration.ofSeconds(5);

    private final Path path;
    private @Nullable Claim claim;
    private @Nullable FileChannel channel;
    private @Nullable Object identity;
    private Set<StandardOpenOption> fifoEnd = Set.of();

    /** A followed FIFO's own writer. While that is open, the reader never sees the last writer leave. */
    private @Nullable FileChannel hold;

    private boolean holdWanted;
    private boolean awaitingPeer;
    private boolean closed;
    private long lastSize = -1;

    Descriptor(Path path) {
        this.path = path;
    }

    Path path() {
        return path;
    }

    /** Tells the open file from every other that exists, under whatever name. It does not block. */
    synchronized String identity() {
        return Objects.requireNonNullElse(identity, path).toString();
    }

    /** Takes a {@link Claim} on the open file until it is closed; false if that has another writer. */
    boolean tryClaim(boolean shared) throws IOException {
        Object key = attributes().fileKey();
        synchronized (this) {
            if (closed) {
                throw new ClosedChannelException();
            }
            identity = key; // It may only just have been created.
            claim = Claim.take(identity(), shared).orElse(null);
            return claim != null;
        }
    }

    /** What {@link #tryClaim} took. */
    synchronized Claim claim() throws ClosedChannelException {
        if (claim == null) {
            throw new ClosedChannelException();
        }
        return claim;
    }

    /** Opens what is at the path now, in place of what was open. */
    void open(Set<StandardOpenOption> options) throws IOException {
        // Taken first: a file that is replaced in between is then read twice, which is better than never.
        Object key = Files.exists(path) ? attributes().fileKey() : null;
        FileChannel opened = FileChannel.open(path, options);
        FileChannel surplus;
        synchronized (this) {
            // A FIFO's end may be opened by its pump and for a hold at once, and the pump may be reading the first.
            if (closed || (channel != null && !fifoEnd.isEmpty())) {
                surplus = opened;
            } else {
                surplus = channel;
                channel = opened;
                identity = key;
            }
        }
        if (surplus != null) {
            surplus.close();
        }
    }

    /** Opening one end of a FIFO waits for the other, so this only checks that it may be, and {@link #channel} does it. */
    void prepareFifo(FileLink.Mode mode) throws IOException {
        path.getFileSystem().provider().checkAccess(path, mode.reads() ? AccessMode.READ : AccessMode.WRITE);
        Object key = attributes().fileKey();
        synchronized (this) {
            identity = key;
            fifoEnd = Set.of(mode.reads() ? StandardOpenOption.READ : StandardOpenOption.WRITE);
        }
        if (wantHeldOpen(mode == FileLink.Mode.FOLLOW)) {
            updateHold();
        }
    }

    /** Says whether a FIFO is to outlive its writers, and tells whether that calls for {@link #updateHold}. It does not block. */
    synchronized boolean wantHeldOpen(boolean wanted) {
        boolean changes = !fifoEnd.isEmpty() && holdWanted != wanted;
        holdWanted = wanted;
        return changes;
    }

    /** Does what was last asked of {@link #wantHeldOpen}, so calls may overtake each other. */
    void updateHold() throws IOException {
        FileChannel opened = null;
        try {
            if (isHoldMissing()) {
                if (!isSame(attributes())) {
                    throw new NoSuchFileException(path.toString());
                }
                opened = FileChannel.open(path, BOTH_ENDS);
                if (!hasChannel()) {
                    open(Set.of(
                            StandardOpenOption.READ)); // Now, while it cannot wait; it keeps the data if the hold goes.
                }
            }
        } finally {
            keepHold(opened);
        }
    }

    FileChannel channel() throws IOException {
        Set<StandardOpenOption> end;
        synchronized (this) {
            if (closed) {
                throw new ClosedChannelException();
            } else if (channel != null) {
                return channel;
            }
            awaitingPeer = true;
            end = fifoEnd;
        }
        try {
            open(end);
        } finally {
            synchronized (this) {
                awaitingPeer = false;
                notifyAll();
            }
        }
        return channel();
    }

    /** The length of the file; after {@link #finish}, what it was then. */
    long size() throws IOException {
        synchronized (this) {
            if (lastSize >= 0) {
                return lastSize;
            }
        }
        return channel().size();
    }

    /** Closes a regular file that has been written. Some file systems report a failed write only now. */
    void finish() throws IOException {
        long size = size();
        synchronized (this) {
            lastSize = size;
        }
        close();
    }

    /** Whether the path now names another regular file, and that has been written to. */
    boolean isSuperseded() throws IOException {
        try {
            BasicFileAttributes now = attributes();
            return now.isRegularFile() && now.size() > 0 && !isSame(now);
        } catch (NoSuchFileException betweenTwoFiles) {
            return false;
        }
    }

    @Override
    public void close() throws IOException {
        FileChannel open;
        boolean release;
        synchronized (this) {
            release = awaitingPeer && !closed;
            closed = true;
            open = channel;
        }
        try {
            if (open != null) {
                open.close();
            } else if (release && isSame(attributes())) {
                releaseOpener();
            }
        } finally {
            disclaim();
            keepHold(null);
        }
    }

    private synchronized boolean hasChannel() {
        return channel != null;
    }

    private synchronized boolean isHoldMissing() {
        return holdWanted && !closed && hold == null;
    }

    /** Keeps one hold if one is wanted, and closes any other. */
    private void keepHold(@Nullable FileChannel opened) throws IOException {
        List<FileChannel> holds;
        synchronized (this) {
            holds = Stream.of(hold, opened).filter(Objects::nonNull).toList();
            hold = holdWanted && !closed && !holds.isEmpty() ? holds.get(0) : null;
            holds = holds.subList(hold == null ? 0 : 1, holds.size());
        }
        for (FileChannel surplus : holds) {
            surplus.close();
        }
    }

    private synchronized void disclaim() {
        if (claim != null) {
            claim.release();
            claim = null;
        }
    }

    /** Nothing interrupts the opening of a FIFO but its other end. Opening both ends at once never waits. */
    private void releaseOpener() throws IOException {
        FileChannel peer = FileChannel.open(path, BOTH_ENDS);
        long deadline = System.nanoTime() + RELEASE_LIMIT.toNanos();
        try (peer) {
            synchronized (this) {
                while (awaitingPeer && deadline - System.nanoTime() > 0) {
                    TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized boolean isSame(BasicFileAttributes other) {
        return Objects.equals(identity, other.fileKey());
    }

    private BasicFileAttributes attributes() throws IOException {
        return Files.readAttributes(path, BasicFileAttributes.class);
    }
}
