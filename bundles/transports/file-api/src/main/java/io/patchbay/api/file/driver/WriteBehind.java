package io.patchbay.api.file.driver;

import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Backlog;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.StageContext;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Writes a regular file. Bytes gather while a worker writes the ones before them, and the end of its job gives a turn. */
final class WriteBehind implements Access.Seekable {
    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    private final StageContext context;
    private final Descriptor descriptor;
    private final Destination destination;

    /** Being filled. It grows as needed, so a file that is idle holds no memory. */
    private ByteBuffer waiting = NOTHING;

    private @Nullable Job<Boolean> job;

    /** What the job is writing, and where. */
    private ByteBuffer storing = NOTHING;

    private long storingAt;

    /** Whether the route can use unwritten bytes for another endpoint: they are the chain's own data, and its end has not come. */
    private boolean mayGiveBack;

    private boolean finishing;
    private long position;

    WriteBehind(StageContext context, Descriptor descriptor, Destination destination, Content content, long position) {
        this.context = context;
        this.descriptor = descriptor;
        this.destination = destination;
        this.position = position;
        mayGiveBack = content == Content.STREAM;
    }

    @Override
    public void advance() throws IOException {
        if (job != null && job.isDone()) {
            try {
                job.result();
            } catch (IOException e) {
                if (mayGiveBack && storing.limit() > 0) {
                    giveBack();
                }
                throw e;
            }
            job = null;
            storing = NOTHING;
        }
        startStoring();
    }

    @Override
    public boolean hasRoomFor(int bytes) {
        return waiting.position() == 0 || bytes <= BUFFER - waiting.position();
    }

    /** A call that throws has taken nothing, since the route offers those bytes again to the next opening. */
    @Override
    public int write(ByteBuffer from) throws IOException {
        advance();
        if (finishing) {
            throw ended();
        }
        int count = Math.min(from.remaining(), BUFFER - waiting.position());
        if (count == 0) {
            return NOT_NOW;
        } else if (count > waiting.remaining()) {
            int needed = waiting.position() + count;
            waiting = ByteBuffer.allocate(job == null ? needed : Math.min(BUFFER, 4 * needed))
                    .put(waiting.slice(0, waiting.position()));
        }
        waiting.put(from.slice(from.position(), count));
        from.position(from.position() + count);
        position += count;
        startStoring();
        return count;
    }

    @Override
    public boolean finish() throws IOException {
        mayGiveBack = false;
        if (isSettled() && !finishing) {
            finishing = true;
            job = context.offload(() -> {
                descriptor.finish();
                return true;
            });
        }
        return job == null;
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public boolean isSettled() throws IOException {
        advance();
        return job == null;
    }

    @Override
    public void seek(long place) throws ChannelException {
        if (finishing) {
            throw ended();
        }
        position = place;
    }

    @Override
    public void close() {
        if (storing.limit() > 0) {
            destination.leaveUnwritten(storingAt, storing, waiting.slice(0, waiting.position()));
        }
    }

    /**
     * Puts what is unwritten into the backlog, from which the route gives it to whichever endpoint opens next. If memory is too
     * short for all of it, all of it stays for {@link #close}, since a part would get out of order.
     */
    private void giveBack() {
        Backlog backlog = context.backlog(Direction.WRITE);
        ByteBuffer rest = ByteBuffer.allocate(storing.remaining() + waiting.position())
                .put(storing.duplicate())
                .put(waiting.slice(0, waiting.position()))
                .flip();
        while (rest.hasRemaining()) {
            if (backlog.add(rest, Long.MAX_VALUE) == NOT_NOW) {
                while (!backlog.isEmpty()) {
                    backlog.take(rest.clear(), Integer.MAX_VALUE);
                }
                return;
            }
        }
        storing = NOTHING;
        waiting = NOTHING;
    }

    private void startStoring() {
        if (job == null && waiting.position() > 0) {
            ByteBuffer bytes = waiting.flip();
            long place = position - bytes.limit();
            waiting = NOTHING;
            storing = bytes;
            storingAt = place;
            job = context.offload(() -> {
                destination.store(bytes, place);
                return true;
            });
        }
    }

    private static ChannelException ended() {
        return new ChannelException(ErrorCode.NOT_OPEN, "its writing has ended");
    }
}
