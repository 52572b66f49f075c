package io.patchbay.api.file.driver;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.Link;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.file.FileType;
import io.patchbay.api.file.PathView;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A file, FIFO or device as a stream that never waits, one way. It runs no driver code, so a stage keeps it in its state
 * and its successor carries on with it. Use it on the loop only, and call {@link #advance} from the stage's.
 *
 * <pre>{@code
 * FileLink file = context.state().get("file", FileLink.class, () -> FileLink.ofFormat(context, path, Mode.READ));
 * }</pre>
 *
 * <p>A regular file takes a worker only while bytes move. Anything else may block for ever, so it takes a pump.
 *
 * <p>What a regular file has taken and not written when it fails is written first when its route reopens it. Appenders may share
 * a file. Any other second writer in the process waits up to 5 s, and then fails for good.
 */
public final class FileLink implements Link, Closeable {
    /** What is done with the file. */
    public enum Mode {
        /** Reads to the end. */
        READ,
        /** Reads, and waits for more at the end, through truncation and rotation. A FIFO outlives its writers. */
        FOLLOW,
        /** Creates or empties the file. If the endpoint is being reopened, it carries on at the end instead. */
        WRITE,
        /** Creates the file if need be, and writes at its end, wherever others have moved that. If the route is starting over, it first takes back what it appended. */
        APPEND;

        boolean reads() {
            return this == READ || this == FOLLOW;
        }
    }

    /** How long another writer of the file, as of the connection before, is given to finish. */
    private static final long PATIENCE = Duration.ofSeconds(5).toNanos();

    private static final long RETRY = Duration.ofMillis(20).toNanos();

    private final StageContext context;
    private final Descriptor descriptor;
    private final Content content;
    private final long tail;

    private Mode mode;
    private long tries;
    private long nextTry;
    private @Nullable Bookmark bookmark;
    private @Nullable Destination destination;

    /** It gives nothing while the file has another writer, and otherwise what makes the access, on the loop. */
    private @Nullable Job<Optional<Supplier<Access>>> opening;

    private @Nullable Access access;
    private @Nullable Job<Long> measuring;
    private boolean closed;

    private FileLink(StageContext context, Path path, Mode mode, long tail, Content content) {
        this.context = context;
        this.descriptor = new Descriptor(context.resolve(path));
        this.mode = mode;
        this.tail = tail;
        this.content = content;
    }

    /** A link that opens the file in its first {@link #advance}. A relative path starts at the registry's directory. */
    public static FileLink of(StageContext context, Path path, Mode mode) {
        return of(context, path, mode, Long.MAX_VALUE);
    }

    /** As {@link #of(StageContext, Path, Mode)}, but a regular file is read from at most {@code tail} bytes before its end. */
    public static FileLink of(StageContext context, Path path, Mode mode, long tail) {
        return new FileLink(context, path, mode, tail, Content.UNKNOWN);
    }

    /**
     * As {@link #of(StageContext, Path, Mode, long)}, for a file whose bytes are the chain's data. When its route reopens a regular
     * file that is followed, or that broke off before its end, reading goes on where it stopped.
     */
    public static FileLink ofStream(StageContext context, Path path, Mode mode, long tail) {
        return new FileLink(context, path, mode, tail, Content.STREAM);
    }

    /**
     * As {@link #of(StageContext, Path, Mode)}, for a file with a header. It is always read from its start; see {@link
     * #isReadAgain}. Its route cannot go on writing it as a stream.
     */
    public static FileLink ofFormat(StageContext context, Path path, Mode mode) {
        return new FileLink(context, path, mode, Long.MAX_VALUE, Content.FORMAT);
    }

    /** Opens the file, passes on what has been written, and throws what has gone wrong with either. */
    public void advance() throws IOException {
        if (access != null) {
            access.advance();
        } else if (opening == null && context.reached(nextTry)) {
            opening = context.offload(mode.reads() ? readingOpener() : writingOpener());
        } else if (opening != null && opening.isDone()) {
            Optional<Supplier<Access>> opened = opening.result();
            if (opened.isPresent()) {
                access = opened.get().get();
                access.follow(mode == Mode.FOLLOW);
            } else {
                tryAgain();
            }
        }
    }

    /**
     * Changes between {@link Mode#READ} and {@link Mode#FOLLOW} at the present position, and does nothing in the other modes. If a
     * FIFO cannot be followed, status says so.
     */
    public void follow(boolean on) {
        if (mode.reads()) {
            mode = on ? Mode.FOLLOW : Mode.READ;
            if (access != null) {
                access.follow(on);
            }
        }
    }

    /**
     * Whether it is open, and is a regular file that this connection was reading before it was reopened and that still has what
     * was read then. The driver of a format should then skip what it has already given.
     */
    public boolean isReadAgain() {
        return access != null && bookmark != null && bookmark.isStillValid();
    }

    /**
     * Whether a regular file would now take so many bytes, up to 256 KiB, in one write. If not, the stage gets a turn when it might.
     * A driver that asks first never holds part of a record, which a failure would lose.
     */
    public boolean hasRoomFor(int bytes) {
        return access != null && access.hasRoomFor(bytes);
    }

    /** Whether it is open. A FIFO counts as open before its other end is. */
    public boolean isReady() {
        return access != null;
    }

    /** Whether it is open and is a regular file, which has a size and positions, as a FIFO or a device has not. */
    public boolean isRegular() {
        return access instanceof Access.Seekable;
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        if (!mode.reads()) {
            return END;
        }
        return access == null ? NOT_NOW : access.read(into);
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        if (mode.reads()) {
            throw new ChannelException(ErrorCode.NOT_OPEN, "it is open for reading only");
        }
        return access == null ? NOT_NOW : access.write(from);
    }

    /** True once the system has taken every byte, and has closed the file without an error. */
    @Override
    public boolean finish() throws IOException {
        return mode.reads() || (access != null && access.finish());
    }

    /** The absolute path. */
    public Path path() {
        return descriptor.path();
    }

    /** See {@link io.patchbay.api.file.FileView#position}. */
    public long position() {
        return access == null ? 0 : access.position();
    }

    /** See {@link io.patchbay.api.file.FileView#trySize}. The stage gets a turn when it is worth asking again. */
    public OptionalLong trySize() throws IOException {
        if (measuring == null && isSettled("size")) {
            measuring = context.offload(descriptor::size);
        }
        Job<Long> job = measuring;
        if (job == null || !job.isDone()) {
            return OptionalLong.empty();
        }
        measuring = null;
        return OptionalLong.of(job.result());
    }

    /** See {@link io.patchbay.api.file.FileView#trySeek}. The stage gets a turn when it is worth asking again. */
    public boolean trySeek(long place) throws IOException {
        if (place < 0) {
            throw new ChannelException(ErrorCode.BAD_PARAMETER, "a position cannot be negative");
        } else if (mode == Mode.APPEND) {
            throw new ChannelException(ErrorCode.BAD_PARAMETER, "a file that is appended to has no other position");
        } else if (isSettled("position") && access instanceof Access.Seekable file) {
            file.seek(place);
            return true;
        }
        return false;
    }

    /** Lets go of the file without waiting. What {@link #finish} has not confirmed may be lost. */
    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        if (destination != null) {
            destination.close();
        }
        if (access != null) {
            access.close();
        }
        if (opening != null || tries > 0) {
            var unused = context.offload(() -> {
                descriptor.close();
                return true;
            });
        }
    }

    /** The failure is final: a route that got its turn later would spoil the file that the other writer has just finished. */
    private void tryAgain() throws ChannelException {
        if (++tries * RETRY > PATIENCE) {
            throw new ChannelException(ErrorCode.DEVICE_IN_USE, "another connection is writing this file").asFinal();
        }
        opening = null;
        nextTry = context.now() + RETRY;
        context.wakeAt(nextTry);
    }

    private boolean isSettled(String wanted) throws IOException {
        if (access instanceof PumpedAccess) {
            throw new ChannelException(ErrorCode.BAD_PARAMETER, "a FIFO or a device has no " + wanted);
        }
        return access instanceof Access.Seekable file && file.isSettled();
    }

    private Optional<Path> oppositePath() throws IOException {
        Optional<PathView> view = context.opposite().flatMap(other -> other.view(PathView.class));
        return view.isPresent() ? Optional.of(view.get().path()) : Optional.empty();
    }

    /** Whether both paths lead to one file, by whatever links. It blocks. */
    private boolean isAt(Path other) throws IOException {
        return Files.exists(path()) && Files.exists(other) && Files.isSameFile(path(), other);
    }

    private Callable<Optional<Supplier<Access>>> readingOpener() {
        Mode way = mode;
        Bookmark last = new Bookmark(context, content, way == Mode.FOLLOW);
        bookmark = last;
        return () -> {
            if (!open(way)) {
                return Optional.of(() -> new PumpedAccess(context, descriptor, true));
            }
            Place start = last.find(descriptor, tail);
            return Optional.of(() -> new ReadAhead(context, descriptor, last, start));
        };
    }

    private Callable<Optional<Supplier<Access>>> writingOpener() throws IOException {
        Mode way = mode;
        Optional<Path> source = oppositePath();
        Destination file = new Destination(context, descriptor, content, way == Mode.APPEND);
        destination = file;
        return () -> {
            // To write to the source would empty it, or make it grow for ever.
            if (source.isPresent() && Files.isRegularFile(path()) && isAt(source.get())) {
                throw new ChannelException(
                        ErrorCode.BAD_PARAMETER, "the route's other side reads this very file; write to another");
            } else if (!open(way)) {
                return Optional.of(() -> new PumpedAccess(context, descriptor, false));
            } else if (!descriptor.tryClaim(way == Mode.APPEND)) {
                return Optional.empty();
            }
            long size = file.begin();
            boolean kept = way == Mode.WRITE && size > 0;
            context.warn(kept ? "it was reopened, and writes behind the " + size + " bytes that it had" : "");
            return Optional.of(() -> new WriteBehind(context, descriptor, file, content, size));
        };
    }

    /** Opens the descriptor, and tells whether it is of a regular file. It blocks. */
    private boolean open(Mode way) throws IOException {
        // Whatever hides the type will be named when the file is opened.
        FileType type = Files.exists(path()) ? FileType.of(path()) : FileType.FILE;
        if (type == FileType.DIRECTORY) {
            throw new FileSystemException(path().toString(), null, "Is a directory");
        } else if (type == FileType.FIFO) {
            descriptor.prepareFifo(way);
        } else {
            descriptor.open(
                    switch (way) {
                        case READ, FOLLOW -> Set.of(StandardOpenOption.READ);
                        case WRITE -> Set.of(StandardOpenOption.WRITE, StandardOpenOption.CREATE);
                        case APPEND -> Set.of(StandardOpenOption.APPEND, StandardOpenOption.CREATE);
                    });
        }
        return type == FileType.FILE;
    }
}
