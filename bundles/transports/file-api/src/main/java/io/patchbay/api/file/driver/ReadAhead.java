package io.patchbay.api.file.driver;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.StageContext;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Reads a regular file. A worker fetches the next piece while the one before it is passed on. */
final class ReadAhead implements Access.Seekable {
    /** How often a followed file is looked at while nothing comes. */
    private static final long POLL = Duration.ofMillis(100).toNanos();

    private enum Following {
        NEVER,
        NOW,
        /** It ends at the end, but first catches up with a truncation or rotation that it has not seen yet. */
        NO_LONGER
    }

    private final StageContext context;
    private final Descriptor descriptor;
    private final Bookmark bookmark;
    private Following following = Following.NEVER;
    private Cursor cursor;
    private Cursor.Piece piece;
    private @Nullable Job<Cursor.Piece> job;

    /** Whether the job began while the file was followed. If so, more may have come between its look and the edit. */
    private boolean jobFollows;

    private long nextLook;
    private boolean ended;

    ReadAhead(StageContext context, Descriptor descriptor, Bookmark bookmark, Place start) {
        this.context = context;
        this.descriptor = descriptor;
        this.bookmark = bookmark;
        cursor = new Cursor(context, descriptor, start);
        piece = Cursor.Piece.empty(start);
    }

    @Override
    public void follow(boolean on) {
        if (on) {
            following = Following.NOW;
        } else if (following == Following.NOW) {
            following = Following.NO_LONGER;
            nextLook = 0;
        }
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        if (!piece.bytes().hasRemaining() && job != null && job.isDone()) {
            piece = job.result();
            job = null;
            if (!piece.bytes().hasRemaining()) {
                ended = following != Following.NOW && !jobFollows;
                nextLook = following == Following.NOW ? context.now() + POLL : 0;
            }
        }
        if (ended) {
            return END;
        } else if (job == null && context.reached(nextLook)) {
            jobFollows = following == Following.NOW;
            job = context.offload(following == Following.NEVER ? cursor::next : cursor::nextFollowing);
        }
        ByteBuffer bytes = piece.bytes();
        int count = Math.min(bytes.remaining(), into.remaining());
        into.put(bytes.slice(bytes.position(), count));
        bytes.position(bytes.position() + count);
        return count == 0 ? NOT_NOW : count;
    }

    @Override
    public long position() {
        return piece.start().position() + piece.bytes().position();
    }

    @Override
    public boolean isSettled() {
        return job == null || job.isDone();
    }

    @Override
    public void seek(long position) throws ChannelException {
        if (ended) {
            throw new ChannelException(ErrorCode.NOT_OPEN, "it has been read to its end");
        }
        Place place = Place.unmarked(descriptor.identity(), position);
        cursor = new Cursor(context, descriptor, place);
        piece = Cursor.Piece.empty(place);
        job = null;
        nextLook = 0;
        context.waker().run();
    }

    @Override
    public void close() {
        bookmark.leave(piece.reached(), ended);
    }
}
