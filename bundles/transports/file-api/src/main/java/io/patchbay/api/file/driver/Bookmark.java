package io.patchbay.api.file.driver;

import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import java.io.IOException;
import java.util.Optional;

/** How far a route has read a regular file, kept in the route's notes, and so where its next opening starts. */
final class Bookmark {
    private static final String ENDED = "ended";

    private final StageContext context;
    private final Content content;
    private final State notes;
    private final String name;
    private final boolean follow;

    /** Where the last opening stopped, if that matters to this one. */
    private final Optional<Place> earlier;

    private volatile boolean stillValid;

    /** To be made on the loop. */
    Bookmark(StageContext context, Content content, boolean follow) {
        this.context = context;
        this.content = content;
        this.follow = follow;
        notes = context.opening().notes();
        name = "io.patchbay.file.read." + content;
        earlier = notes.find(name, State.class)
                .filter(last -> context.isReopening() && goesOnFrom(last))
                .flatMap(Place::from);
    }

    /** Where to start in the file that has just been opened. It blocks. */
    Place find(Descriptor descriptor, long tail) throws IOException {
        if (earlier.isPresent()) {
            boolean sameFile = earlier.get().file().equals(descriptor.identity());
            stillValid = sameFile && earlier.get().isMarkedIn(descriptor.channel());
            if (stillValid && content == Content.STREAM) {
                return earlier.get();
            } else if (follow) {
                context.count(sameFile ? "truncations" : "rotations", 1);
                return Place.unmarked(descriptor.identity(), 0);
            }
        }
        long position = Math.max(0, descriptor.size() - tail);
        return follow ? Place.in(descriptor, position) : Place.unmarked(descriptor.identity(), position);
    }

    /** Whether {@link #find} has found the file as the last opening left it. */
    boolean isStillValid() {
        return stillValid;
    }

    /** Notes where reading has stopped. A format is read from its start again, which must not move the bookmark back. */
    void leave(Place place, boolean ended) {
        if (content == Content.FORMAT
                && stillValid
                && place.position() <= earlier.orElseThrow().position()) {
            return;
        }
        notes.put(name, place.toState().put(ENDED, ended));
    }

    /** A route that runs again from a whole file starts with empty notes, so this is about one that goes on. */
    private boolean goesOnFrom(State last) {
        return switch (content) {
            case STREAM -> follow || !last.find(ENDED, Boolean.class).orElseThrow();
            case FORMAT -> true;
            case UNKNOWN -> false;
        };
    }
}
