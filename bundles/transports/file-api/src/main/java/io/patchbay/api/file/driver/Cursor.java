package io.patchbay.api.file.driver;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.StageContext;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.Set;

/** A reader's place in a regular file, kept through truncation and rotation if it follows. It blocks, on one worker at a time. */
final class Cursor {
    /** What is asked for when the file's size promises nothing, as that of a file in /proc does not. */
    private static final int SMALLEST = 4096;

    private final StageContext context;
    private final Descriptor descriptor;
    private Place place;

    /** Whether the last piece was of the largest size. The files of /proc and /sys, which change at each look, have none such. */
    private boolean midway;

    /** Bytes from a place in the file. None means that there are no more for now. */
    record Piece(Place start, ByteBuffer bytes) {
        static Piece empty(Place start) {
            return new Piece(start, ByteBuffer.allocate(0));
        }

        /** The place behind the bytes that have been taken from it. */
        Place reached() {
            return start.after(bytes.slice(0, bytes.position()));
        }
    }

    Cursor(StageContext context, Descriptor descriptor, Place place) {
        this.context = context;
        this.descriptor = descriptor;
        this.place = place;
    }

    /** The next piece of a file that is not followed. The start of one content and the rest of another would be no copy. */
    Piece next() throws IOException {
        return read(midway)
                .orElseThrow(() -> new ChannelException(
                        ErrorCode.MISCELLANEOUS,
                        "it was emptied or rewritten while it was being read, at byte " + place.position()));
    }

    /** The next piece of a file that is followed. */
    Piece nextFollowing() throws IOException {
        if (!place.mark().hasRemaining()) {
            place = Place.in(descriptor, place.position());
        }
        // Asked before reading: once the writer is in the new file, an end of the old one is final.
        boolean superseded = descriptor.isSuperseded();
        Optional<Piece> unchanged = read(true);
        Piece piece = unchanged.isPresent() ? unchanged.get() : startOver("truncations");
        if (piece.bytes().hasRemaining() || !superseded) {
            return piece;
        }
        try {
            descriptor.open(Set.of(StandardOpenOption.READ));
        } catch (NoSuchFileException rotatedAgain) {
            return piece;
        }
        return startOver("rotations");
    }

    private Piece startOver(String counter) throws IOException {
        context.count(counter, 1);
        place = Place.unmarked(descriptor.identity(), 0);
        return read(false).orElseThrow();
    }

    /** Empty if the mark is to be checked and is no longer there. It is read together with the piece, so nothing comes between. */
    private Optional<Piece> read(boolean checked) throws IOException {
        int known = checked ? place.mark().limit() : 0;
        long useful = Math.max(SMALLEST, Math.min(Access.BUFFER, descriptor.size() - place.position()));
        ByteBuffer bytes = ByteBuffer.allocate(known + (int) useful);
        descriptor.channel().read(bytes, place.position() - known);
        bytes.flip();
        if (checked && !place.mark().equals(bytes.slice(0, Math.min(known, bytes.limit())))) {
            return Optional.empty();
        }
        Piece piece = new Piece(place, bytes.position(known).slice());
        place = place.after(piece.bytes());
        midway = piece.bytes().limit() == Access.BUFFER;
        return Optional.of(piece);
    }
}
