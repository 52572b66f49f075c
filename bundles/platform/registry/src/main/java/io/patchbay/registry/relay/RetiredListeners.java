package io.patchbay.registry.relay;

import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.chain.Reopening;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Listeners that accept no more, and stay open because their connections depend on them, as datagram sessions do. */
final class RetiredListeners {
    private final List<RouteListener> listeners = new ArrayList<>(0);

    /** Closes a listener, at once or when its last connection has closed. */
    void add(RouteListener listener) {
        if (!closeIfUnused(listener)) {
            listeners.add(listener);
        }
    }

    void step() {
        listeners.forEach(listener -> listener.chain().advance());
        listeners.removeIf(RetiredListeners::closeIfUnused);
    }

    /** Closes those that match now, though that ends their connections, and tells whether there were any. */
    boolean close(Predicate<RouteListener> which) {
        List<RouteListener> closing = listeners.stream().filter(which).toList();
        closing.forEach(listener -> listener.chain().close(false));
        return listeners.removeAll(closing);
    }

    Stream<Pipeline> pipelines() {
        return listeners.stream().map(RouteListener::chain);
    }

    private static boolean closeIfUnused(RouteListener listener) {
        listener.chain().setReopening(Reopening.NEVER);
        boolean unused = listener.chain().retire();
        if (unused) {
            listener.chain().close(false);
        }
        return unused;
    }
}
