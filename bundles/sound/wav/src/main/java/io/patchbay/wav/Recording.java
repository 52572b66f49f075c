package io.patchbay.wav;

import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import io.patchbay.api.file.driver.FileLink;
import io.patchbay.api.sound.SoundFormat;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * Puts samples of a known format into an open file, and keeps its header true. The header is written only after the samples
 * that it counts, so a file is whole whenever the process dies. All progress is in the state.
 */
final class Recording {
    /** How far the header may fall behind the samples. */
    private static final long UPDATE_INTERVAL = Duration.ofMillis(250).toNanos();

    /** The bytes of samples so far; absent until the file has been begun. */
    private static final String LENGTH = "length";

    /** When the header is to be brought up to date; absent if it is. */
    private static final String UPDATE_AT = "update-at";

    /** A header on its way to the start of the file. While it is there, the file does not stand at its end. */
    private static final String UPDATE = "update";

    /** What goes into the file before anything else: the first header, or the padding at the end. */
    private static final String OWED = "owed";

    private static final String ENDING = "ending";
    private static final String EARLIER = "earlier-file";

    /** In the route's notes: the bytes of samples that have been taken, without padding. */
    private static final String TAKEN = "wav-taken";

    /** In the route's notes: a weak reference to the waker of the connection that gave them, since each connection has its own. */
    private static final String TAKEN_IN = "wav-taken-in";

    private final StageContext context;
    private final State state;
    private final FileLink file;
    private final SoundFormat format;
    private final WrittenHeader header;

    Recording(StageContext context, FileLink file, SoundFormat format) {
        this.context = context;
        this.state = context.state();
        this.file = file;
        this.format = format;
        this.header = new WrittenHeader(format);
    }

    /** Does what is due, and tells whether the file then stands ready for samples. */
    boolean catchUp() throws IOException {
        if (!file.isReady() || !begin() || !send(OWED)) {
            return false;
        }
        if (state.find(UPDATE_AT, Long.class).filter(context::reached).isPresent()) {
            if (!file.trySeek(0)) {
                return false;
            }
            state.remove(UPDATE_AT);
            state.put(UPDATE, header.bytes(wholeFrames(length()), isEnding() && length() % 2 == 1));
        }
        if (state.find(UPDATE, ByteBuffer.class).isPresent()) {
            if (!send(UPDATE) || !file.trySeek(header.size() + length())) {
                return false;
            }
            state.remove(UPDATE);
        }
        return true;
    }

    boolean hasBegun() {
        return state.find(LENGTH, Long.class).isPresent();
    }

    int write(ByteBuffer from) throws IOException {
        int count = catchUp() ? file.write(from) : NOT_NOW;
        if (count > 0) {
            state.put(LENGTH, length() + count);
            context.opening().notes().put(TAKEN, length());
            if (file.isRegular()) {
                context.wakeAt(state.get(UPDATE_AT, Long.class, () -> context.now() + UPDATE_INTERVAL));
            }
        }
        return count;
    }

    boolean finish() throws IOException {
        if (!isEnding() && catchUp()) {
            pad();
            state.put(ENDING, true);
            if (file.isRegular()) {
                state.put(UPDATE_AT, context.now());
            }
        }
        return isEnding() && catchUp() && file.finish();
    }

    /** Fills the last frame with silence, and the chunk to an even size. In a stream that byte would be taken for a sample. */
    private void pad() {
        int missing = Math.floorMod(-length(), format.frameSize());
        long length = length() + missing;
        byte[] padding = new byte[missing + (file.isRegular() ? (int) (length % 2) : 0)];
        Arrays.fill(padding, 0, missing, (byte) (format.bits() == Byte.SIZE ? 0x80 : 0));
        state.put(LENGTH, length).put(OWED, ByteBuffer.wrap(padding));
        if (missing > 0) {
            context.count("padded", missing);
        }
    }

    private boolean begin() throws IOException {
        return hasBegun() || (file.position() > 0 ? resume() : start());
    }

    private boolean start() {
        state.put(LENGTH, 0L).put(OWED, header.bytes(Header.NO_LENGTH, false));
        noteTaken();
        return true;
    }

    /**
     * A file that is reopened has not been emptied, and stands at its end. The samples of a new stream go on behind its last whole frame. If it
     * has none, and the new header covers the old one, it is begun again in whatever format.
     */
    private boolean resume() throws IOException {
        FileLink earlier =
                state.get(EARLIER, FileLink.class, () -> FileLink.of(context, file.path(), FileLink.Mode.READ));
        earlier.advance();
        Optional<Header> found = new HeaderParser(state, earlier, context.waker()).parse();
        if (found.isEmpty()) {
            return false;
        }
        boolean blank = file.position() == found.get().size() && file.position() <= header.size();
        if (!(blank ? file.trySeek(0) && start() : goOn(found.get()))) {
            return false;
        }
        state.remove(EARLIER);
        earlier.close();
        return true;
    }

    private boolean goOn(Header found) throws IOException {
        checkResumable(found);
        long present = file.position() - header.size();
        long stated = found.length().orElse(0);
        long length = takenFromThisStream()
                .filter(taken -> taken <= present && present - taken <= format.frameSize())
                .orElse(stated % 2 == 1 && present == stated + 1 ? stated : wholeFrames(present));
        if (!file.trySeek(header.size() + length)) {
            return false;
        }
        state.put(LENGTH, length);
        noteTaken();
        if (stated != wholeFrames(length)) {
            context.wakeAt(state.get(UPDATE_AT, Long.class, () -> context.now() + UPDATE_INTERVAL));
        }
        return true;
    }

    private void noteTaken() {
        context.opening().notes().put(TAKEN, length()).put(TAKEN_IN, new WeakReference<>(context.waker()));
    }

    /** Within a connection the stream goes on from the very byte, so to drop or fill a part of a frame would shift all later samples. */
    private Optional<Long> takenFromThisStream() {
        State notes = context.opening().notes();
        return notes.find(TAKEN_IN, WeakReference.class)
                .filter(waker -> context.waker().equals(waker.get()))
                .flatMap(waker -> notes.find(TAKEN, Long.class));
    }

    private void checkResumable(Header found) throws ChannelException {
        SoundFormat had = found.storage().format();
        if (!had.equals(format)) {
            throw new ChannelException(
                    ErrorCode.FILE_EXISTS,
                    "it holds " + had + ", so it cannot go on with " + format + "; move it away");
        } else if (found.size() != header.size() || found.storage().encoding() != Encoding.INTEGER) {
            throw new ChannelException(
                    ErrorCode.FILE_EXISTS, "another program has rewritten it, so it cannot go on; move it away");
        }
    }

    private boolean send(String name) throws IOException {
        Optional<ByteBuffer> bytes = state.find(name, ByteBuffer.class);
        while (bytes.isPresent() && bytes.get().hasRemaining()) {
            if (file.write(bytes.get()) == NOT_NOW) {
                return false;
            }
        }
        return true;
    }

    private boolean isEnding() {
        return state.find(ENDING, Boolean.class).isPresent();
    }

    private long length() {
        return state.find(LENGTH, Long.class).orElseThrow();
    }

    private long wholeFrames(long bytes) {
        return bytes - bytes % format.frameSize();
    }
}
