package io.patchbay.api.file;

import static java.util.Objects.requireNonNull;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import java.io.IOException;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicReference;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The file at the end of a chain. Any thread may use it. Positions count bytes at the endpoint, so they do not allow for
 * what layers or the channel itself hold. {@link #size} and {@link #seek} wait up to 30 s for the disk.
 */
@ConsumerType
public interface FileView extends PathView {
    /** Where the next byte is read or written. For a FIFO or a device, how many have passed. */
    long position() throws IOException;

    /** As {@link #size}, but empty until the answer is there. */
    OptionalLong trySize() throws IOException;

    /** As {@link #seek}, but false, with nothing changed, while earlier reads or writes are under way. */
    boolean trySeek(long position) throws IOException;

    /** The length of the open file, with all that has been written to it. A FIFO or a device has none, and refuses. */
    default long size() throws IOException {
        AtomicReference<OptionalLong> size = new AtomicReference<>();
        awaitDisk(() -> {
            OptionalLong answer = trySize();
            size.set(answer);
            return answer.isPresent();
        });
        return requireNonNull(size.get()).orElseThrow();
    }

    /**
     * Goes on reading or writing at another place. A FIFO, a device and a file that is appended to refuse, and so does a
     * file whose stream has ended.
     */
    default void seek(long position) throws IOException {
        awaitDisk(() -> trySeek(position));
    }

    private void awaitDisk(Condition done) throws IOException {
        if (!await(done, Duration.ofSeconds(30))) {
            throw new ChannelException(ErrorCode.TIMEOUT, "the disk has not answered within 30s");
        }
    }
}
