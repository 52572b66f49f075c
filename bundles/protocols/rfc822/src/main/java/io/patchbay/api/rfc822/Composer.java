package io.patchbay.api.rfc822;

import static io.patchbay.api.rfc822.Draft.wrong;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.patchbay.api.ChannelException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lays out one message: headers, boundaries and bodies, in order. It does no I/O. */
final class Composer {
    private final ByteArrayOutputStream out;

    /** Of the multiparts whose headers have gone out, outermost first. */
    private final List<String> boundaries = new ArrayList<>();

    private Draft draft = new Draft();
    private @Nullable BodyEncoder body;

    /** Set once a body has lost bytes, after which the message must not be made to look whole. */
    private @Nullable IOException failure;

    Composer(ByteArrayOutputStream out) {
        this.out = out;
    }

    boolean hasBegun() {
        return body != null || !boundaries.isEmpty();
    }

    boolean isBinary() {
        return draft.isBinary();
    }

    boolean isBlank() {
        return !hasBegun() && draft.isBlank();
    }

    /** The headers of the present part, while they can still change. */
    Draft draft(String header) throws ChannelException {
        if (body != null) {
            throw wrong(header + " cannot be set after the body has begun");
        }
        return draft;
    }

    /** The headers of the message itself, while they can still change. */
    Draft messageDraft(String header) throws ChannelException {
        if (!boundaries.isEmpty()) {
            throw wrong(header + " cannot be set after the first part has begun");
        }
        return draft(header);
    }

    String beginMultipart(String subtype, @Nullable String boundary) throws ChannelException {
        if (boundaries.size() == MessageReader.MAX_NESTING) {
            throw wrong("parts cannot be nested more than " + MessageReader.MAX_NESTING + " deep");
        } else if (boundary != null) {
            refuseClash(boundary);
        }
        return draft("Content-Type").setMultipart(subtype, boundary);
    }

    void write(byte[] bytes) throws IOException {
        BodyEncoder encoder = body();
        try {
            encoder.write(bytes);
        } catch (IOException e) {
            failure = e;
            throw e;
        }
    }

    /** Starts a part of the multipart with this boundary, or of the innermost. */
    void nextPart(@Nullable String boundary) throws IOException {
        List<String> known = new ArrayList<>(boundaries);
        draft.boundary().ifPresent(known::add);
        int level = boundary == null ? known.size() - 1 : known.indexOf(boundary);
        if (level < 0) {
            throw wrong(
                    boundary == null
                            ? "there is no multipart; call beginMultipart first"
                            : "no open multipart has the boundary '" + boundary + "'");
        } else if (level == boundaries.size()) {
            refuseClash(known.get(level));
            out.writeBytes(draft.format(boundaries.isEmpty()));
            boundaries.add(known.get(level));
        } else {
            closeDownTo(level + 1);
            emit("\r\n");
        }
        emit("--" + known.get(level) + "\r\n");
        draft = new Draft();
        body = null;
    }

    void finish() throws IOException {
        closeDownTo(0);
    }

    private void closeDownTo(int depth) throws IOException {
        if (draft.boundary().isPresent()) {
            nextPart(null); // A multipart must have a part.
        }
        BodyEncoder encoder = body();
        try {
            encoder.finish();
        } catch (IOException e) {
            failure = e;
            throw e;
        }
        while (boundaries.size() > depth) {
            emit("\r\n--" + boundaries.remove(boundaries.size() - 1) + (boundaries.isEmpty() ? "--\r\n" : "--"));
        }
    }

    private BodyEncoder body() throws IOException {
        if (failure != null) {
            throw failure;
        } else if (body == null) {
            if (draft.boundary().isPresent()) {
                throw wrong("a multipart has no body of its own; call nextPart first");
            }
            out.writeBytes(draft.format(boundaries.isEmpty()));
            body = new BodyEncoder(draft, boundaries, out);
        }
        return body;
    }

    private void refuseClash(String boundary) throws ChannelException {
        for (String outer : boundaries) {
            if (boundary.startsWith(outer) || outer.startsWith(boundary)) {
                throw wrong("the boundary '" + boundary + "' cannot be told from the enclosing '" + outer + "'");
            }
        }
    }

    private void emit(String text) {
        out.writeBytes(text.getBytes(US_ASCII));
    }
}
