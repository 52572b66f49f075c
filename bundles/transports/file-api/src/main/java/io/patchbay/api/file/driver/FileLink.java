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
import java.util.EnumSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A file, FIFO or device as a stream that never waits, one way. It runs no driver code, so a stage keeps it in its state
 * and its successor carries on with it. Use it on the loop only, and call {@link #advance} from the stage's.
 *
 * <pre>{@code
 * FileLink file = context.state().get("file", FileLink.class, () -> FileLink.of(context, path, Mode.READ));
 * }</pre>
 *
 * <p>A regular file takes a worker only while bytes move. Anything else may block for ever, so it takes a pump.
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
        /** Creates the file if need be, and writes at its end, wherever others have moved that. */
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
    private final Mode mode;
    private final long tail;

    private long tries;
    private long nextTry;
    private @Nullable Job<Optional<Opened>> opening;
    private @Nullable Access access;
    private @Nullable Job<Long> measuring;

    private record Opened(boolean regular, long position) {}

    private FileLink(StageContext context, Path path, Mode mode, long tail) {
        this.context = context;
        this.descriptor = new Descriptor(context.resolve(path));
        this.mode = mode;
        this.tail = tail;
    }

    /** A link that opens the file in its first {@link #advance}. A relative path starts at the registry's directory. */
    public static FileLink of(StageContext context, Path path, Mode mode) {
        return of(context, path, mode, Long.MAX_VALUE);
    }

    /** As {@link #of(StageContext, Path, Mode)}, but a regular file is read from at most {@code tail} bytes before its end. */
    public static FileLink of(StageContext context, Path path, Mode mode, long tail) {
        return new FileLink(context, path, mode, tail);
    }

    /** Opens the file, passes on what has been written, and throws what has gone wrong with either. */
    public void advance() throws IOException {
        if (access != null) {
            access.advance();
        } else if (opening == null && context.reached(nextTry)) {
            boolean keep = context.isReopening();
            Optional<Path> source = mode.reads() ? Optional.empty() : oppositePath();
            opening = context.offload(() -> open(keep, source));
        } else if (opening != null && opening.isDone()) {
            Optional<Opened> opened = opening.result();
            if (opened.isPresent()) {
                access = accessTo(opened.get());
            } else {
                tryAgain();
            }
        }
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
        if (access != null) {
            access.discard();
        }
        if (opening != null || tries > 0) {
            var unused = context.offload(() -> {
                descriptor.close();
                return true;
            });
        }
    }

    private Access accessTo(Opened opened) {
        if (!opened.regular()) {
            return new PumpedAccess(context, descriptor, mode.reads());
        } else if (mode.reads()) {
            return new ReadAhead(context, descriptor, mode == Mode.FOLLOW, opened.position());
        }
        boolean kept = mode == Mode.WRITE && opened.position() > 0;
        context.warn(kept ? "it was reopened, and writes behind the " + opened.position() + " bytes that it had" : "");
        return new WriteBehind(context, descriptor, mode == Mode.APPEND, opened.position());
    }

    private void tryAgain() throws ChannelException {
        if (++tries * RETRY > PATIENCE) {
            throw new ChannelException(ErrorCode.DEVICE_IN_USE, "another connection is writing this file");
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

    /** Runs on a worker, and gives nothing while the file has another writer. To write to the source would empty it, or make it grow for ever. */
    private Optional<Opened> open(boolean keep, Optional<Path> source) throws IOException {
        // Whatever hides the type will be named when the file is opened.
        FileType type = Files.exists(path()) ? FileType.of(path()) : FileType.FILE;
        if (type == FileType.DIRECTORY) {
            throw new FileSystemException(path().toString(), null, "Is a directory");
        } else if (type == FileType.FIFO) {
            descriptor.prepareFifo(mode);
            return Optional.of(new Opened(false, 0));
        } else if (type == FileType.FILE && source.isPresent() && isAt(source.get())) {
            throw new ChannelException(
                    ErrorCode.BAD_PARAMETER, "the route's other side reads this very file; write to another");
        }
        Set<StandardOpenOption> options = EnumSet.of(mode.reads() ? StandardOpenOption.READ : StandardOpenOption.WRITE);
        if (!mode.reads()) {
            options.add(StandardOpenOption.CREATE);
        }
        if (mode == Mode.APPEND) {
            options.add(StandardOpenOption.APPEND);
        }
        descriptor.open(options);
        if (type != FileType.FILE) {
            return Optional.of(new Opened(false, 0));
        } else if (mode == Mode.WRITE && !descriptor.claim()) {
            return Optional.empty();
        } else if (mode == Mode.WRITE && !keep) {
            descriptor.channel().truncate(0);
        }
        long size = descriptor.size();
        return Optional.of(new Opened(true, mode.reads() ? Math.max(0, size - tail) : size));
    }
}
