package io.patchbay.tap;

import io.patchbay.api.ChannelException;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A stage's way into the queue of one file. The queue is in the kind's shared state for as long as it has anything in it,
 * and one job at a time empties it; so however many connections there are, a slow disk holds one thread. When a new build
 * adds to a queue it takes the job over, and the old build's ends.
 */
final class Spool {
    static final String COPIED = "copied";
    static final String MISSED = "missed";

    private static final long LIMIT = 4 * 1024 * 1024;

    /** What a record is counted as beyond its bytes, so that empty ones are bounded too. */
    private static final int OVERHEAD = 128;

    private static final long POLL = Duration.ofMillis(2).toNanos();
    private static final long SLOW_POLL = Duration.ofMillis(200).toNanos();
    private static final long PATIENCE = Duration.ofSeconds(2).toNanos();

    private static final Set<StandardOpenOption> APPENDING =
            Set.of(StandardOpenOption.CREATE, StandardOpenOption.APPEND);

    /** The traffic may hold passwords. */
    private static final FileAttribute<?> OWNER_ONLY =
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));

    private final StageContext context;
    private final State queues;
    private final Path path;
    private final String name;
    private final String build;
    private @Nullable Job<Boolean> job;
    private @Nullable FileQueue jobQueue;
    private long waitingSince;
    private long lastLook = Long.MIN_VALUE / 2;

    Spool(StageContext context, Path path, String build) {
        this.context = context;
        this.queues = context.shared();
        this.path = path;
        this.name = path.toString();
        this.build = build;
    }

    boolean isFull() {
        return queues.find(name, State.class)
                .map(FileQueue::new)
                .filter(queue -> queue.added().get() - queue.done().get() >= LIMIT)
                .isPresent();
    }

    /** Whether all that this connection has added has been dealt with. */
    boolean isWritten() {
        State state = context.state();
        return state.find("done", AtomicLong.class).map(AtomicLong::get).orElse(0L)
                >= state.find("mark", Long.class).orElse(0L);
    }

    /** Asks for a turn to see if the disk has caught up, the less often the longer that has been taking. */
    void awaitDisk() {
        long now = context.now();
        waitingSince = now - lastLook > 2 * SLOW_POLL ? now : waitingSince;
        lastLook = now;
        if (now - waitingSince > PATIENCE) {
            context.warn("traffic is waiting for the file to be written");
        }
        context.wakeAt(now + Math.min(SLOW_POLL, POLL + (now - waitingSince) / 8));
    }

    /** Queues a record that stands for so many bytes of traffic. */
    void add(byte[] record, int traffic) {
        waitingSince = context.now();
        synchronized (queues) {
            FileQueue queue = new FileQueue(queues.get(name, State.class, State::new));
            queue.records()
                    .add(new State()
                            .put("bytes", record)
                            .put("traffic", traffic)
                            .put("context", context));
            context.state()
                    .put("mark", queue.added().addAndGet(record.length + OVERHEAD))
                    .put("done", queue.done());
            if (!build.equals(queue.writer().getAndSet(build))) {
                jobQueue = queue;
                job = context.offload(() -> drain(queue));
            }
        }
    }

    /** Notices a job that was refused for want of room, and so never ran. */
    void watch() {
        if (job != null && jobQueue != null && job.isDone()) {
            try {
                job.result();
            } catch (IOException e) {
                giveUp(jobQueue, List.of(), e);
            }
            job = null;
        }
    }

    /** The file is opened for each batch, so that it can be rotated or removed at any time. */
    private boolean drain(FileQueue queue) {
        synchronized (queue.done()) {
            for (List<State> batch = take(queue); !batch.isEmpty(); batch = take(queue)) {
                try (OutputStream file = new BufferedOutputStream(
                        Channels.newOutputStream(Files.newByteChannel(path, APPENDING, OWNER_ONLY)), 65536)) {
                    for (State record : batch) {
                        file.write(bytesOf(record));
                    }
                } catch (IOException e) {
                    giveUp(queue, batch, e);
                    return false;
                }
                settle(queue, batch, "");
            }
            return true;
        }
    }

    /** All that is queued; nothing if another build has taken over, or if the queue is empty, which ends it. */
    private List<State> take(FileQueue queue) {
        synchronized (queues) {
            if (!build.equals(queue.writer().get())) {
                return List.of();
            } else if (queue.records().isEmpty()) {
                queue.writer().set("");
                queues.remove(name);
            }
            List<State> batch = List.copyOf(queue.records());
            queue.records().clear();
            return batch;
        }
    }

    private void giveUp(FileQueue queue, List<State> failed, IOException cause) {
        String trouble =
                "traffic is not being copied: " + ChannelException.of(cause).reason();
        synchronized (queues) {
            for (List<State> rest = take(queue); !rest.isEmpty(); rest = take(queue)) {
                settle(queue, rest, trouble);
            }
        }
        settle(queue, failed, trouble);
    }

    /** Tells each record's own route, since several may share the file. */
    private static void settle(FileQueue queue, List<State> batch, String trouble) {
        for (State record : batch) {
            StageContext origin = record.find("context", StageContext.class).orElseThrow();
            origin.count(
                    trouble.isEmpty() ? COPIED : MISSED,
                    record.find("traffic", Integer.class).orElseThrow());
            if (!trouble.isEmpty() || bytesOf(record).length > 0) {
                origin.warn(trouble);
            }
            queue.done().addAndGet(bytesOf(record).length + OVERHEAD);
        }
    }

    private static byte[] bytesOf(State record) {
        return record.find("bytes", byte[].class).orElseThrow();
    }

    /** The parts of a queue, which is itself a state so that it outlives this bundle. */
    private record FileQueue(State parts) {
        /** Each has its bytes, the bytes of traffic that it stands for, and the context to count them in. */
        @SuppressWarnings("unchecked") // Nothing else is put under this name.
        List<State> records() {
            return parts.get("records", List.class, ArrayList::new);
        }

        AtomicLong added() {
            return parts.get("added", AtomicLong.class, AtomicLong::new);
        }

        /** Its monitor is held by the job that is writing. */
        AtomicLong done() {
            return parts.get("done", AtomicLong.class, AtomicLong::new);
        }

        /** The build whose job serves it. */
        @SuppressWarnings("unchecked") // Nothing else is put under this name.
        AtomicReference<String> writer() {
            return parts.get("writer", AtomicReference.class, () -> new AtomicReference<>(""));
        }
    }
}
