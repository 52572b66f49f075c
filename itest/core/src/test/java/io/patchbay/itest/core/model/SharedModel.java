package io.patchbay.itest.core.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.admin.RouteStatus;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** A route whose clients share one {@code to}, the device. */
final class SharedModel extends Model {
    /** The clients that may rightly be refused, or be sent away. */
    private final Set<Wire> dispensable = new HashSet<>();

    /** The clients that came while no other was there. */
    private final Set<Wire> alone = new HashSet<>();

    /** The step in which each client was first seen at rest. */
    private final Map<Wire, Integer> rests = new HashMap<>();

    /** The device has ended or failed since the route last came to rest. */
    private boolean interrupted;

    /** Whether an edit may have moved what the device had said out of the reach of {@code unclaimed}. */
    private boolean edited;

    SharedModel(Network network, Sketch sketch) {
        super(network, sketch);
    }

    @Override
    void connecting(Wire client) {
        List<Wire> others = clients()
                .filter(other -> !other.equals(client) && !other.closed)
                .toList();
        boolean taken = others.stream().anyMatch(other -> !other.peerEnded && !other.peerReset);
        if (isDeviceGone() || (taken && sketch.is("share", "exclusive"))) {
            dispense(client);
        }
        if (sketch.is("share", "takeover")) {
            dispensable.addAll(others);
            // One that is still shaking hands has not been heard yet.
            excuse(
                    Side.FROM,
                    datum -> !datum.origin.settled && (edited || sketch.from().hasHandshake()));
        }
        if (others.isEmpty()) {
            alone.add(client);
        }
    }

    @Override
    void sending(Wire wire, List<Datum> data) {
        boolean lost = wire.side == Side.TO ? wire.retired : dispensable.contains(wire) || isDeviceGone();
        if (lost || !sketch.flows(wire.side)) {
            data.forEach(datum -> datum.excused = true);
        }
    }

    @Override
    void ending(Wire wire) {
        if (wire.side == Side.TO && !wire.retired) {
            loseDevice(wire);
        } else if (wire.side == Side.FROM && !sketch.is("share", "all")) {
            excuse(Side.TO, datum -> sketch.is("unclaimed", "drop"));
        }
    }

    @Override
    void resetting(Wire wire) {
        excuse(wire.side, datum -> datum.origin.equals(wire) && !wire.settled);
        excuse(wire.side.opposite(), datum -> true); // What was on its way to that wire goes with it.
        if (wire.side == Side.TO && !wire.retired) {
            loseDevice(wire);
        }
    }

    @Override
    void editing(Sketch next) {
        edited = true;
        if (!sketch.to().canBecome(next.to())) {
            excuse(Side.TO, datum -> !datum.origin.settled);
            network.wiresOf(Side.TO).forEach(wire -> wire.retired = true);
        }
        if (!sketch.from().canBecome(next.from())) {
            clients().filter(client -> client.connection < 0).forEach(this::dispense);
        }
        if (!next.flows(Side.FROM)) {
            excuse(Side.FROM, datum -> true);
        }
        super.editing(next);
    }

    @Override
    void removing() {
        excuse(Side.FROM, datum -> !datum.origin.settled || interrupted || !network.refused.isEmpty());
        excuse(Side.TO, datum -> true);
    }

    @Override
    void check(RouteStatus status, boolean removed) {
        super.check(status, removed);
        assertPacketsWhole();
        if (!network.refused.isEmpty()) {
            clients().filter(client -> !client.settled).forEach(this::dispense);
        }
        assertAllArrived(Side.FROM, datum -> datum.origin.connection >= 0);
        if (!sketch.is("share", "all")) {
            assertInOrder(network.wiresOf(Side.TO).toList());
            assertInOrder(clients().toList());
        }
        List<Wire> present = clients()
                .filter(client -> client.connection >= 0 && client.isUntouched())
                .toList();
        if (!removed) {
            checkClients(present);
            checkWhatTheDeviceSaid(present);
            assertEquals(RouteStatus.State.UP, status.state(), status.reason());
        }
        network.wires.stream().filter(wire -> wire.connection >= 0).forEach(wire -> wire.settled = true);
        if (!isDeviceGone() && sketch.is("share", "all")) {
            present.forEach(dispensable::remove);
        }
        network.refused.clear();
        interrupted = false;
    }

    /** No edit or swap costs a client its connection, and one that has said goodbye does not keep another out. */
    private void checkClients(List<Wire> present) {
        assertTrue(present.size() <= 1 || sketch.is("share", "all"), "the device has two clients");
        for (Wire client : clients()
                .filter(client -> !dispensable.contains(client) && !client.peerReset)
                .toList()) {
            if (client.connection < 0) {
                assertTrue(
                        present.size() >= Integer.parseInt(sketch.keys().get("max-connections")),
                        client.name() + " is kept waiting");
            } else if (client.peerEnded) {
                assertTrue(client.closed && !client.aborted, client.name() + " has not been closed cleanly");
            } else {
                assertUntouched(client);
            }
        }
    }

    private void checkWhatTheDeviceSaid(List<Wire> present) {
        if (sketch.is("unclaimed", "keep") && !present.isEmpty()) {
            assertAllArrived(Side.TO, datum -> clients().noneMatch(client -> client.peerReset));
        }
        for (Wire client : present) {
            for (Datum datum : network.dataOf(Side.TO)) {
                boolean wasThere = client.settled && !client.peerReset && datum.step > firstRest(client);
                if (wasThere && !datum.excused && sketch.is("share", "all")) {
                    assertTrue(datum.arrivedAt.contains(client), () -> client.name() + " has missed " + datum);
                }
            }
        }
        boolean canHide = edited
                || sketch.to().hasHandshake()
                || sketch.to().layers().stream().anyMatch(layer -> layer.startsWith("pace"));
        if (sketch.is("unclaimed", "drop") && !canHide) {
            for (Wire client : alone) {
                client.arrivals()
                        .forEach(datum -> assertTrue(
                                datum.step > client.openedAtStep, client.name() + " got the unclaimed " + datum));
            }
        }
        clients().filter(client -> client.connection >= 0).forEach(client -> rests.putIfAbsent(client, network.step()));
    }

    private int firstRest(Wire client) {
        return rests.getOrDefault(client, Integer.MAX_VALUE);
    }

    private void loseDevice(Wire device) {
        device.retired = true;
        interrupted = true;
        if (!sketch.is("reopen", "on")) {
            clients().forEach(this::dispense);
            excuse(Side.TO, datum -> true);
        }
    }

    /** Whether the device has ended or failed where the route cannot see that before it writes. */
    private boolean isDeviceGone() {
        return interrupted
                || network.wiresOf(Side.TO)
                        .anyMatch(device -> !device.closed && (device.peerReset || device.peerEnded));
    }

    private void dispense(Wire client) {
        dispensable.add(client);
        excuse(Side.FROM, datum -> datum.origin.equals(client));
    }

    private Stream<Wire> clients() {
        return network.wiresOf(Side.FROM);
    }
}
