package io.patchbay.itest.core.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.admin.RouteStatus;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * What must be true of a route. It is told of each action just before that happens, and checks whenever the route has come to rest.
 * This class has what holds whatever is done to a route; its subclasses say what must arrive, and how things must end.
 */
class Model {
    final Network network;
    Sketch sketch;
    private boolean onlyPackets = true;

    Model(Network network, Sketch sketch) {
        this.network = network;
        this.sketch = sketch;
    }

    void connecting(Wire client) {}

    void sending(Wire wire, List<Datum> data) {}

    void ending(Wire wire) {}

    void resetting(Wire wire) {}

    void editing(Sketch next) {
        onlyPackets &= carriesPackets(sketch) && carriesPackets(next);
        sketch = next;
    }

    void removing() {}

    /** No byte is doubled or reordered, and nothing is left after a removal. */
    void check(RouteStatus status, boolean removed) {
        assertEquals(List.of(), network.faults());
        for (Wire wire : network.wires) {
            Map<Wire, Integer> last = new HashMap<>();
            for (Datum datum : wire.arrivals()) {
                Integer before = last.put(datum.origin, datum.id);
                assertTrue(before == null || before < datum.id, () -> wire.name() + " got " + datum + " out of order");
            }
            assertTrue(wire.closed || !removed, () -> wire.name() + " is still open after the removal");
        }
        if (removed) {
            assertEquals(0, status.connections(), "connections after the removal");
            assertFalse(network.hasListeners(), "it listens after the removal");
        }
    }

    /** Allows all that a side has sent to be lost, as far as it matches and has not arrived yet. */
    final void excuse(Side source, Predicate<Datum> which) {
        network.dataOf(source).stream().filter(which).forEach(datum -> datum.excused = true);
    }

    final void assertAllArrived(Side source, Predicate<Datum> which) {
        for (Datum datum : network.dataOf(source)) {
            assertTrue(
                    datum.excused || !datum.arrivedAt.isEmpty() || !which.test(datum),
                    () -> datum + " has not arrived");
        }
    }

    /** The wires together got each byte once, an earlier wire's before a later one's. */
    static void assertInOrder(List<Wire> sinks) {
        Datum before = null;
        for (Datum datum :
                sinks.stream().flatMap(wire -> wire.arrivals().stream()).toList()) {
            boolean follows = before == null
                    || before.origin.index < datum.origin.index
                    || (before.origin.equals(datum.origin) && before.id < datum.id);
            assertTrue(follows, datum + " came after " + before);
            before = datum;
        }
    }

    /** Where both ends have always carried packets, each is as it was sent. */
    final void assertPacketsWhole() {
        for (Side side : Side.values()) {
            boolean steady = onlyPackets && carriesPackets(sketch);
            network.wiresOf(side)
                    .flatMap(wire -> wire.received.stream())
                    .filter(piece -> steady && !piece.isEmpty())
                    .forEach(piece -> {
                        Datum first = piece.get(0);
                        assertTrue(
                                first.id == first.packet && piece.size() == first.packetLength,
                                () -> "the packet of " + first + " was changed");
                    });
        }
    }

    static void assertUntouched(Wire wire) {
        assertTrue(wire.isUntouched(), () -> wire.name() + " was ended for no reason");
    }

    private static boolean carriesPackets(Sketch sketch) {
        return sketch.from().endpoint().packet() > 0 && sketch.to().endpoint().packet() > 0;
    }
}
