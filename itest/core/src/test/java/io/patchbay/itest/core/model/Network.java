package io.patchbay.itest.core.model;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** All that is outside the route in one episode: its peers, and every byte that they have sent. */
final class Network {
    private static final int IDS = 256;
    private static final int MOST_ROUNDS = 200_000;

    final List<Wire> wires = new ArrayList<>();

    /** The connections for which a target was down. */
    final Set<Long> refused = new HashSet<>();

    private final Map<Side, List<Datum>> data = Map.of(Side.FROM, new ArrayList<>(), Side.TO, new ArrayList<>());
    private final Map<String, Backlog> listeners = new HashMap<>();
    private final Set<Side> down = EnumSet.noneOf(Side.class);
    private final List<String> faults = new ArrayList<>();
    private final Random random;
    private boolean eager;
    private int step;
    private int rounds;

    /** The clients that wait at a listener. */
    static final class Backlog {
        final Deque<Wire> clients = new ArrayDeque<>();
        Runnable waker = () -> {};
    }

    Network(Random random) {
        this.random = random;
    }

    int step() {
        return step;
    }

    void nextStep() {
        step++;
        rounds = 0;
    }

    /** Is called in each round of a chain. The clock stands still while a route spins, so only a failure can end that. */
    void countRound() {
        if (++rounds > MOST_ROUNDS) {
            throw new IllegalStateException("the route spins");
        }
    }

    /** Whether every peer reads at once whatever it is given. */
    boolean isEager() {
        return eager;
    }

    void setEager(boolean value) {
        eager = value;
        if (eager) {
            List.copyOf(wires).forEach(wire -> wire.consume(IDS));
        }
    }

    void bringAllUp() {
        down.clear();
    }

    void takeDown(Side side) {
        down.add(side);
    }

    Stream<Wire> wiresOf(Side side) {
        return wires.stream().filter(wire -> wire.side == side);
    }

    /** What the peers of one side have sent. */
    List<Datum> dataOf(Side side) {
        return data.get(side);
    }

    /** New bytes for a peer to send; fewer, or none, once the ids have run out. */
    List<Datum> draw(Wire origin, int wanted) {
        List<Datum> all = data.get(origin.side);
        int first = all.size();
        int length = Math.min(wanted, IDS - first);
        IntStream.range(first, first + length).forEach(id -> all.add(new Datum(id, origin, first, length, step)));
        return List.copyOf(all.subList(first, first + length));
    }

    Datum arrive(Wire wire, int id) {
        List<Datum> all = data.get(wire.side.opposite());
        require(id < all.size(), wire.name() + " got " + id + ", which nobody has sent");
        all.get(id).arrivedAt.add(wire);
        return all.get(id);
    }

    Wire dial(Sketch.Endpoint endpoint, long connection) throws ChannelException {
        if (down.contains(endpoint.side())) {
            refused.add(connection);
            throw new ChannelException(ErrorCode.UNAVAILABLE, "connection refused");
        } else if (endpoint.exclusive()
                && wires.stream()
                        .anyMatch(wire ->
                                !wire.closed && wire.endpoint.exclusive() && wire.endpoint.hasTargetOf(endpoint))) {
            throw new ChannelException(ErrorCode.DEVICE_IN_USE, "another channel has it open");
        }
        return add(endpoint);
    }

    /** A client that has yet to {@link #knock}. */
    Wire add(Sketch.Endpoint endpoint) {
        Wire wire = new Wire(this, endpoint.side(), endpoint, wires.size(), 1 + random.nextInt(16));
        wires.add(wire);
        return wire;
    }

    void knock(Wire client) {
        Backlog backlog = listeners.get(client.endpoint.target());
        require(backlog != null, "nothing listens for " + client.name());
        backlog.clients.add(client);
        backlog.waker.run();
    }

    Backlog listen(String target) {
        require(!listeners.containsKey(target), target + " has two listeners");
        return listeners.computeIfAbsent(target, unused -> new Backlog());
    }

    void unlisten(String target) {
        listeners.remove(target).clients.forEach(client -> client.close(true));
    }

    boolean hasListeners() {
        return !listeners.isEmpty();
    }

    /** For checks inside a stage, where the registry would catch an exception. */
    void require(boolean condition, String fault) {
        if (!condition) {
            faults.add(fault);
        }
    }

    List<String> faults() {
        return faults;
    }
}
