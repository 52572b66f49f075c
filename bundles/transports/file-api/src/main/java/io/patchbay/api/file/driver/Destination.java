package io.patchbay.api.file.driver;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import java.util.Optional;

/**
 * Makes all changes to a regular file, and records them in the route's notes. From those the route's next opening can take back
 * what a run added, or write what a failure left unwritten. The methods block unless they say otherwise.
 */
final class Destination {
    private static final String NOTES = "io.patchbay.file.written";

    /** Held while the file and the notes change, so that an opening waits for the last write of the one before it. */
    private static final String LOCK = "lock";

    private static final String FILE = "file";
    private static final String IS_FORMAT = "is-format";

    /** The length of the file, unless someone else has changed it. */
    private static final String LENGTH = "length";

    /** The length of the file before this run added to it, and where it would end if nobody else had added anything. */
    private static final String RUN_START = "run-start";

    private static final String RUN_END = "run-end";

    /** Buffers that were taken and not written, and where index 0 of the first belongs. The others follow it. */
    private static final String UNWRITTEN = "unwritten";

    private static final String UNWRITTEN_AT = "unwritten-at";

    private final StageContext context;
    private final Descriptor descriptor;
    private final Content content;
    private final boolean append;
    private final boolean reopening;
    private final boolean startingOver;
    private final State notes;
    private final Object lock;
    private volatile boolean closed;

    /** To be made on the loop. */
    Destination(StageContext context, Descriptor descriptor, Content content, boolean append) {
        this.context = context;
        this.descriptor = descriptor;
        this.content = content;
        this.append = append;
        reopening = context.isReopening();
        startingOver = context.opening().isStartingOver();
        notes = context.opening().notes().get(NOTES, State.class, State::new);
        lock = notes.get(LOCK, Object.class, Object::new);
    }

    /** Gets a file that is open and claimed ready for data, and gives its length. */
    long begin() throws IOException {
        exclusively(() -> {
            boolean sameFile = notes.find(FILE, String.class).equals(Optional.of(descriptor.identity()));
            if (reopening) {
                goOn(sameFile);
            } else {
                if (!append) {
                    descriptor.channel().truncate(0);
                } else if (startingOver && sameFile) {
                    takeBack();
                }
                notes.remove(UNWRITTEN);
                beginRun();
            }
            notes.put(IS_FORMAT, content == Content.FORMAT);
        });
        return descriptor.size();
    }

    /** Writes the bytes at that position, or at the end if it appends. After a failure the buffer shows what is left. */
    void store(ByteBuffer bytes, long position) throws IOException {
        exclusively(() -> write(bytes, position));
    }

    /** Lets no further change begin. It does not block. */
    void close() {
        closed = true;
    }

    /** Leaves to the next opening what remains of these buffers, of which the first was to be stored there. It does not block. */
    void leaveUnwritten(long position, ByteBuffer... buffers) {
        notes.put(UNWRITTEN_AT, position).put(UNWRITTEN, buffers);
        count(
                "unwritten",
                Arrays.stream(buffers).mapToLong(ByteBuffer::remaining).sum());
    }

    private void goOn(boolean sameFile) throws IOException {
        long size = descriptor.size();
        if (sameFile
                && size > 0
                && content == Content.STREAM
                && notes.find(IS_FORMAT, Boolean.class).orElse(false)) {
            throw new ChannelException(
                    ErrorCode.FILE_EXISTS,
                    "this route wrote it in a format that plain bytes would damage; move it away");
        }
        boolean asLeft = sameFile && size == number(LENGTH);
        if (!sameFile || size == 0) {
            beginRun();
        }
        notes.put(LENGTH, size);
        if (append || content == Content.STREAM) {
            writeUnwritten(true);
        } else if (asLeft) {
            writeUnwritten(false);
        }
        notes.remove(UNWRITTEN);
    }

    private void writeUnwritten(boolean atEnd) throws IOException {
        long position = number(UNWRITTEN_AT);
        for (ByteBuffer bytes : notes.find(UNWRITTEN, ByteBuffer[].class).orElse(new ByteBuffer[0])) {
            int left = bytes.remaining();
            try {
                write(bytes, atEnd ? descriptor.size() : position + bytes.position());
            } finally {
                count("recovered", left - bytes.remaining());
            }
            position += bytes.limit();
        }
    }

    private void takeBack() throws IOException {
        Place end = runEnd().orElse(null);
        long start = number(RUN_START);
        long size = descriptor.size();
        if (end == null || end.position() == start || size <= start) {
            return; // It added nothing, or that has been removed already.
        } else if (size != end.position() || !isMarked(end)) {
            throw new ChannelException(
                            ErrorCode.FILE_EXISTS,
                            "the " + (end.position() - start) + " bytes that this route appended cannot be taken back,"
                                    + " since another writer has changed the file; move it away and edit the route,"
                                    + " or remove the route and set it again to append the data anew")
                    .asFinal();
        }
        descriptor.channel().truncate(start);
        count("taken-back", size - start);
    }

    private boolean isMarked(Place end) throws IOException {
        try (FileChannel reader = FileChannel.open(descriptor.path())) {
            return end.isMarkedIn(reader);
        }
    }

    private void beginRun() throws IOException {
        notes.put(FILE, descriptor.identity()).put(LENGTH, descriptor.size()).remove(RUN_END);
    }

    private void write(ByteBuffer bytes, long position) throws IOException {
        FileChannel channel = descriptor.channel();
        if (runEnd().isEmpty()) {
            long size = channel.size();
            notes.put(RUN_START, size)
                    .put(RUN_END, Place.unmarked(descriptor.identity(), size).toState());
        }
        if (!append && channel.position() != position) {
            channel.position(position);
        }
        int start = bytes.position();
        try {
            while (bytes.hasRemaining()) {
                channel.write(bytes);
            }
        } finally {
            int written = bytes.position() - start;
            long length = number(LENGTH);
            int added = append ? written : (int) Math.max(0, Math.min(written, position + written - length));
            Place end = runEnd().orElseThrow().after(bytes.slice(bytes.position() - added, added));
            notes.put(LENGTH, length + added).put(RUN_END, end.toState());
        }
    }

    private void exclusively(Change change) throws IOException {
        synchronized (lock) {
            synchronized (descriptor.claim()) {
                if (closed) {
                    throw new ClosedChannelException();
                }
                change.make();
            }
        }
    }

    private Optional<Place> runEnd() {
        return notes.find(RUN_END, State.class).flatMap(Place::from);
    }

    private long number(String name) {
        return notes.find(name, Long.class).orElse(0L);
    }

    private void count(String counter, long bytes) {
        if (bytes > 0) {
            context.count(counter, bytes);
        }
    }

    private interface Change {
        void make() throws IOException;
    }
}
