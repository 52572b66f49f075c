package io.patchbay.registry.relay;

import io.patchbay.registry.chain.EndpointHistory;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.plan.Plan;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The endpoints that a route has opened, so that one which it opens again knows of its past. Used on the route's loop. */
final class RouteHistory {
    /** The endpoints that are remembered. An edit can go back to one of the last so many. */
    private static final int MOST = 64;

    /** What a destination has been given since it was last begun afresh. */
    private enum Content {
        NOTHING,
        PART_OF_A_FILE,
        A_WHOLE_FILE,
        /** Data that cannot be had again, or that came from several sources. */
        OTHER
    }

    private static final class Past {
        private final EndpointHistory history = new EndpointHistory();
        private Plan plan;
        private Content content = Content.NOTHING;
        private @Nullable Plan source;

        Past(Plan plan) {
            this.plan = plan;
        }
    }

    private final Deque<Past> pasts = new ArrayDeque<>(2);
    private final Set<Past> begunAfresh = new HashSet<>();
    private final Engine engine;

    RouteHistory(Engine engine) {
        this.engine = engine;
    }

    /** The history of a chain's endpoint. A file that was read and is now written counts as another endpoint. */
    EndpointHistory of(Plan plan) {
        return pastOf(plan).history;
    }

    /** Decides where a source begins, as a route with no listener is about to open it for another run. */
    void prepareSource(Plan source, Plan destination) {
        Past past = pastOf(destination);
        if (source.isWholeFile() || !past.history.hasPast() || mustRedo(source, past)) {
            of(source).forget();
        }
    }

    /**
     * Decides what becomes of a destination's earlier data, as a route with no listener is about to open it for another run.
     *
     * <ul>
     *   <li>A part of a file is taken back, and so is a whole file that is about to come again.
     *   <li>For another whole file it opens as for the first time. So it does for a program after an edit, as under a shell.
     *   <li>For any other source it is continued, since what that gave cannot be had again.
     * </ul>
     */
    void prepareDestination(Plan source, Plan destination, boolean edited) {
        Past past = pastOf(destination);
        if (mustRedo(source, past)) {
            past.history.startOver();
            begunAfresh.add(past);
        } else if (source.isWholeFile()
                || (edited && source.shape().isRepeatable() && source.file().isEmpty())) {
            past.history.forget();
            begunAfresh.add(past);
        }
    }

    /** Data may flow from now on. */
    void noteFlow(Plan source, Plan destination) {
        Past past = pastOf(destination);
        Content before = begunAfresh.remove(past) ? Content.NOTHING : past.content;
        boolean oneFile = before == Content.NOTHING || (before == Content.PART_OF_A_FILE && isSourceOf(past, source));
        past.content = oneFile && source.isWholeFile() ? Content.PART_OF_A_FILE : Content.OTHER;
        past.source = source;
    }

    /** All of its source has been delivered. */
    void noteComplete(Plan destination) {
        Past past = pastOf(destination);
        past.content = past.content == Content.PART_OF_A_FILE ? Content.A_WHOLE_FILE : past.content;
    }

    private boolean mustRedo(Plan source, Past destination) {
        return switch (destination.content) {
            case PART_OF_A_FILE -> source.isWholeFile() || isSourceOf(destination, source);
            case A_WHOLE_FILE -> source.isWholeFile() && isSourceOf(destination, source);
            case NOTHING, OTHER -> false;
        };
    }

    private boolean isSourceOf(Past destination, Plan source) {
        return destination.source != null && destination.source.hasSameTarget(source, engine.table());
    }

    private Past pastOf(Plan plan) {
        Past past = pasts.stream()
                .filter(known -> known.plan.shape().direction() == plan.shape().direction()
                        && known.plan.hasSameTarget(plan, engine.table()))
                .findFirst()
                .orElseGet(() -> new Past(plan));
        past.plan = plan;
        pasts.remove(past);
        pasts.addFirst(past);
        if (pasts.size() > MOST) {
            begunAfresh.remove(pasts.removeLast());
        }
        return past;
    }
}
