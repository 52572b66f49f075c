package io.patchbay.itest.core.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Direction;
import io.patchbay.api.admin.RouteStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** A route in which each connection has a {@code to} of its own, with or without a listener. */
final class PairedModel extends Model {
    /** The wires of one connection. With no listener there is only one, whose wires follow one another. */
    private final class Pair {
        final Wire client;

        /** A peer has ended or reset its wire, and no reopening hides that. */
        boolean ending;

        /** An end has met an edit, a reopening or a newcomer, so there are several right outcomes. */
        boolean undecided;

        /** A wire has failed since the route last came to rest, and is perhaps being reopened. */
        boolean interrupted;

        /** Bytes that were written to a wire were lost with it, and the route may say so when it ends. */
        boolean damaged;

        boolean mayBeRefused;
        boolean hadHandshake = sketch.from().hasHandshake() || sketch.to().hasHandshake();

        Pair(Wire client) {
            this.client = client;
        }

        List<Wire> wires(Side side) {
            if (client != null && side == Side.FROM) {
                return List.of(client);
            }
            return network.wiresOf(side)
                    .filter(wire -> client == null || wire.connection == client.connection)
                    .toList();
        }

        Wire current(Side side) {
            List<Wire> all = wires(side);
            return all.isEmpty() ? null : all.get(all.size() - 1);
        }

        boolean flows(Side source) {
            Wire to = current(Side.TO);
            return client == null
                    ? sketch.flows(source)
                    : to != null && to.endpoint.ways().includes(source == Side.TO ? Direction.READ : Direction.WRITE);
        }

        boolean isAtRest() {
            return Stream.of(Side.values())
                    .map(this::current)
                    .allMatch(wire -> wire != null && wire.settled && !wire.retired);
        }

        /** Whether a wire of that side has been reset, and the route has not found out yet. */
        boolean hasDeadWire(Side side) {
            return wires(side).stream().anyMatch(wire -> wire.peerReset && !wire.closed);
        }

        boolean wasRefused() {
            return network.refused.contains(client == null ? 0 : client.connection);
        }

        void excuseAll(Side source) {
            excuse(source, datum -> wires(source).contains(datum.origin));
        }

        void excuseUnsettled() {
            for (Side side : Side.values()) {
                excuse(
                        side,
                        datum -> wires(side).contains(datum.origin)
                                && (!datum.origin.settled
                                        || interrupted
                                        || wasRefused()
                                        || hasDeadWire(side.opposite())));
            }
        }
    }

    private final List<Pair> pairs = new ArrayList<>();

    PairedModel(Network network, Sketch sketch) {
        super(network, sketch);
        if (!sketch.listens()) {
            pairs.add(new Pair(null));
        }
    }

    @Override
    void connecting(Wire client) {
        Pair pair = new Pair(client);
        for (Pair earlier : pairs) {
            pair.mayBeRefused |= !earlier.client.closed && !earlier.client.peerEnded && !earlier.client.peerReset;
        }
        pairs.add(pair);
    }

    @Override
    void sending(Wire wire, List<Datum> data) {
        Pair pair = pairOf(wire);
        boolean sinkIsGone = pair.wires(wire.side.opposite()).stream().anyMatch(sink -> sink.peerReset && !sink.retired)
                // What the layers under a handshake hold belongs to that session, and is lost with it.
                || (pair.hadHandshake && pair.hasDeadWire(wire.side.opposite()));
        if (wire.retired || pair.undecided || sinkIsGone || (pair.client == null && !pair.flows(wire.side))) {
            data.forEach(datum -> datum.excused = true);
        }
        pair.damaged |= wire.retired;
    }

    @Override
    void ending(Wire wire) {
        Pair pair = pairOf(wire);
        if (!wire.retired) {
            noteEnd(pair, wire);
        }
    }

    @Override
    void resetting(Wire wire) {
        Pair pair = pairOf(wire);
        pair.damaged = true;
        if (!wire.settled) {
            excuse(wire.side, datum -> datum.origin.equals(wire));
        }
        if (!wire.retired) {
            pair.undecided |= !pair.isAtRest() && !reopens(wire);
            noteEnd(pair, wire);
            pair.excuseUnsettled();
        }
        if (pair.hadHandshake || pair.ending) {
            pair.excuseAll(wire.side.opposite()); // What was on its way to that wire goes with it.
        }
    }

    @Override
    void editing(Sketch next) {
        for (Pair pair : pairs) {
            pair.hadHandshake |= next.from().hasHandshake() || next.to().hasHandshake();
            pair.mayBeRefused |=
                    !sketch.to().canBecome(next.to()) || !sketch.from().canBecome(next.from());
        }
        if (!sketch.listens()) {
            Pair pair = pairs.get(0);
            for (Side side : Side.values()) {
                if (!sketch.chain(side).canBecome(next.chain(side))) {
                    excuse(side, datum -> !datum.origin.settled);
                    pair.wires(side).forEach(wire -> wire.retired = true);
                }
                if (!next.chain(side).endpoint().ways().includes(Direction.WRITE)) {
                    pair.excuseAll(side.opposite());
                    pair.damaged = true;
                }
            }
            if (pair.ending) {
                pair.undecided = true;
                pair.excuseUnsettled();
            }
        }
        super.editing(next);
    }

    @Override
    void removing() {
        pairs.forEach(Pair::excuseUnsettled);
    }

    @Override
    void check(RouteStatus status, boolean removed) {
        super.check(status, removed);
        assertPacketsWhole();
        for (Pair pair : pairs) {
            if (pair.client != null && !isServed(pair, removed)) {
                pair.excuseAll(Side.FROM);
                continue;
            }
            for (Side side : Side.values()) {
                assertInOrder(pair.wires(side));
                boolean gaveWay = side == Side.TO && pair.client != null && givesWay(pair);
                assertAllArrived(
                        side,
                        datum -> pair.wires(side).contains(datum.origin)
                                && !gaveWay
                                && (pair.client == null || pair.flows(side)));
                pair.wires(side).stream()
                        .filter(wire -> wire.retired && !wire.equals(pair.current(side)))
                        .forEach(wire -> assertTrue(wire.closed, wire.name() + " is still open"));
            }
            if (removed) {
                checkRemoved(pair);
            } else if (!pair.ending) {
                checkRunning(pair, status);
            } else if (!pair.undecided && !(pair.client != null && givesWay(pair))) {
                checkEnding(pair, status);
            }
            takeStock(pair);
        }
        network.refused.removeIf(connection -> !sketch.listens() || sketch.is("reopen", "on"));
    }

    private boolean reopens(Wire wire) {
        return sketch.is("reopen", "on") && (wire.side == Side.TO || !sketch.listens());
    }

    private void noteEnd(Pair pair, Wire wire) {
        if (reopens(wire)) {
            wire.retired = true;
            pair.interrupted = true;
        } else {
            pair.ending = true;
        }
        if (pair.ending && (pair.interrupted || (sketch.is("reopen", "on") && pair.wasRefused()))) {
            pair.undecided = true;
            pair.excuseAll(Side.TO);
        }
    }

    /** A client that has said goodbye gives an exclusive endpoint up to the next. */
    private boolean givesWay(Pair pair) {
        Wire to = pair.current(Side.TO);
        return to != null && to.endpoint.exclusive() && pair.ending && pairs.size() > 1;
    }

    /** Whether it got its {@code to}. If it did not, there must be a reason, and it must have been told. */
    private boolean isServed(Pair pair, boolean removed) {
        Wire client = pair.client;
        if (pair.current(Side.TO) != null) {
            return true;
        } else if (client.connection < 0 && !client.closed) {
            long others = pairs.stream()
                    .filter(other -> other.client.connection >= 0 && !other.client.closed)
                    .count();
            assertTrue(
                    others >= Long.parseLong(sketch.keys().get("max-connections")), client.name() + " is kept waiting");
        } else if (!removed && !pair.undecided && !client.settled) {
            boolean taken = pair.mayBeRefused
                    || network.wires.stream()
                            .anyMatch(wire -> wire.endpoint.exclusive()
                                    && !wire.endpoint.equals(sketch.to().endpoint()));
            assertTrue(pair.wasRefused() || taken, client.name() + " was not served");
            assertTrue(
                    client.aborted || sketch.is("reopen", "on"), client.name() + " was not told that it was refused");
        }
        client.settled = client.closed;
        pair.undecided |= client.connection >= 0;
        return false;
    }

    /** Nothing has ended it, so whatever was edited or swapped, it is open, and has the options in force. */
    private void checkRunning(Pair pair, RouteStatus status) {
        for (Side side : Side.values()) {
            pair.wires(side).stream().filter(wire -> !wire.retired).forEach(Model::assertUntouched);
            if (pair.client == null) {
                Wire wire = pair.current(side);
                assertTrue(
                        wire != null && sketch.chain(side).endpoint().canBecome(wire.endpoint),
                        side + " is not open as it was edited");
                assertTrue(
                        wire.closed
                                || wire.knob == sketch.chain(side).endpoint().knob(),
                        wire.name() + " has not taken its live option");
                assertEquals(RouteStatus.State.UP, status.state(), status.reason());
            }
        }
    }

    /** An end is passed on in its own direction alone, and a failure as a failure. */
    private void checkEnding(Pair pair, RouteStatus status) {
        List<Wire> both = List.of(pair.current(Side.FROM), pair.current(Side.TO));
        boolean failed = both.stream().anyMatch(wire -> wire.resetNoticed);
        boolean ended = both.stream().allMatch(wire -> wire.peerEnded || !pair.flows(wire.side));
        for (Wire wire : both) {
            Wire other = pair.current(wire.side.opposite());
            if (wire.peerReset && !wire.peerEnded && pair.flows(wire.side) && !wire.closed) {
                assertTrue(wire.resetNoticed, "the reset of " + wire.name() + " was not noticed");
            } else if (wire.resetNoticed && !wire.peerEnded && !other.resetNoticed && pair.flows(wire.side)) {
                assertTrue(other.aborted && !other.gotEnd, other.name() + " was not told of the failure");
            } else if (!failed && pair.flows(wire.side)) {
                assertEquals(wire.peerEnded, other.gotEnd, "whether " + other.name() + " has had the end");
            }
            assertEquals(failed || ended, wire.closed, "whether " + wire.name() + " is closed");
            assertTrue(failed || !wire.aborted, wire.name() + " was aborted");
        }
        if (pair.client == null && (failed || !pair.damaged || !ended)) {
            assertEquals(
                    failed ? RouteStatus.State.FAILED : ended ? RouteStatus.State.DONE : RouteStatus.State.UP,
                    status.state(),
                    status.reason());
        }
    }

    private void checkRemoved(Pair pair) {
        if (!pair.ending && !pair.interrupted && !pair.wasRefused() && pair.isAtRest()) {
            for (Side side : Side.values()) {
                assertFalse(pair.current(side).aborted, side + " was aborted by the removal");
            }
        }
    }

    /** Takes the state in which it has come to rest as the starting point for what follows. */
    private void takeStock(Pair pair) {
        pair.interrupted = false;
        List<Wire> both = Stream.of(Side.values())
                .map(pair::current)
                .filter(Objects::nonNull)
                .toList();
        if (both.size() == 2
                && both.stream()
                        .allMatch(wire -> wire.isUntouched() && !wire.peerEnded && !wire.peerReset && !wire.retired)) {
            pair.ending = false;
            pair.undecided = false;
        }
        both.forEach(wire -> wire.settled = true);
        Stream.of(Side.values())
                .flatMap(side -> pair.wires(side).stream())
                .forEach(wire -> wire.retired |= !both.contains(wire));
    }

    private Pair pairOf(Wire wire) {
        return pairs.stream()
                .filter(pair -> pair.wires(wire.side).contains(wire))
                .findFirst()
                .orElseThrow();
    }
}
