package io.patchbay.pop3;

import io.patchbay.api.driver.State;
import io.patchbay.api.line.DotEncoder;
import io.patchbay.api.mail.MailStore;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A message on its way out, as a view of the stage's state. Its parts are read off the loop, one at a time. */
record Download(State state) {
    private static final String STREAM = "stream";
    private static final String ENCODER = "encoder";
    private static final String COUNTS = "counts";
    private static final int CHUNK = 128 * 1024;

    /** How many lines of the body are still wanted. */
    private static final int LINES = 0;

    private static final int IN_BODY = 1;

    /** The bytes of this line so far, other than CRs. */
    private static final int COLUMN = 2;

    /** What the message should have left, as a guide to the size of a buffer. */
    private static final int LEFT = 3;

    /** A part of the message ready to send, with the end if it is the last. */
    record Part(List<ByteBuffer> bytes, boolean last) {}

    boolean isUnderWay() {
        return state.find(ENCODER, DotEncoder.class).isPresent();
    }

    /** A message that has been opened, apart from any session: if that ends meanwhile, this is closed as a job's result. */
    record Opened(Part first, State rest) implements Closeable {
        @Override
        public void close() throws IOException {
            Optional<InputStream> stream = rest.find(STREAM, InputStream.class);
            if (stream.isPresent()) {
                stream.get().close();
            }
        }
    }

    /** Opens a message, and reads its first part. It blocks. */
    static Opened open(MailStore.Mailbox mailbox, int index, long bodyLines) throws IOException {
        State rest = new State()
                .put(COUNTS, new long[] {
                    bodyLines, 0, 0, mailbox.messages().get(index).size()
                })
                .put(ENCODER, new DotEncoder())
                .put(STREAM, mailbox.read(index));
        return new Opened(new Download(rest).next(), rest);
    }

    /** Carries on with that message, and gives its first part. */
    Part begin(Opened message) {
        message.rest().toMap().forEach(state::put);
        return message.first();
    }

    /** It blocks. */
    Part next() throws IOException {
        InputStream stream = state.find(STREAM, InputStream.class).orElseThrow();
        DotEncoder encoder = state.find(ENCODER, DotEncoder.class).orElseThrow();
        long[] counts = state.find(COUNTS, long[].class).orElseThrow();
        byte[] chunk = new byte[(int) Math.min(CHUNK, Math.max(1024, counts[LEFT] + 1))];
        boolean last = true;
        try {
            int length = stream.readNBytes(chunk, 0, chunk.length);
            counts[LEFT] -= length;
            int wanted = counts[LINES] == Long.MAX_VALUE ? length : wanted(chunk, length, counts);
            last = wanted < chunk.length;
            ByteBuffer encoded = encoder.encode(chunk, 0, wanted);
            return new Part(last ? List.of(encoded, encoder.finish()) : List.of(encoded), last);
        } finally {
            if (last) {
                Stream.of(STREAM, ENCODER, COUNTS).forEach(state::remove);
                stream.close();
            }
        }
    }

    /** How much of a chunk belongs to the headers, the empty line and the lines that were asked for. */
    private static int wanted(byte[] chunk, int length, long[] counts) {
        for (int i = 0; i < length; i++) {
            if (counts[IN_BODY] != 0 && counts[LINES] == 0) {
                return i;
            } else if (chunk[i] == '\n') {
                counts[LINES] -= counts[IN_BODY];
                counts[IN_BODY] |= counts[COLUMN] == 0 ? 1 : 0;
                counts[COLUMN] = 0;
            } else if (chunk[i] != '\r') {
                counts[COLUMN]++;
            }
        }
        return length;
    }
}
