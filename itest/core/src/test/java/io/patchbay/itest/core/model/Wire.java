package io.patchbay.itest.core.model;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.Direction;
import io.patchbay.api.driver.StageContext;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** One connection between a stage and its peer, which the test plays. It holds a few bytes each way, and ends as TCP does. */
final class Wire implements AutoCloseable {
    final Side side;
    final Sketch.Endpoint endpoint;
    final int index;
    final int openedAtStep;
    final List<Datum> sent = new ArrayList<>();

    /** What the stage has written, piece by piece. */
    final List<List<Datum>> received = new ArrayList<>();

    /** The number of its connection in the route, or -1 while it waits to be accepted. */
    long connection = -1;

    /** The value of the live option that its stage has. */
    long knob;

    /** Whether it was open when the route last came to rest. */
    boolean settled;

    /** Whether an edit or a reopening has put it out of use. */
    boolean retired;

    boolean peerEnded;
    boolean peerReset;
    boolean resetNoticed;
    boolean gotEnd;
    boolean aborted;
    boolean closed;

    private final Network network;
    private final Deque<ByteBuffer> inbound = new ArrayDeque<>();
    private final int capacity;
    private int unread;
    private Runnable waker = () -> {};

    Wire(Network network, Side side, Sketch.Endpoint endpoint, int index, int capacity) {
        this.network = network;
        this.side = side;
        this.endpoint = endpoint;
        this.index = index;
        this.capacity = capacity;
        openedAtStep = network.step();
    }

    String name() {
        return side + "#" + index;
    }

    List<Datum> arrivals() {
        return received.stream().flatMap(List::stream).toList();
    }

    /** Whether the stage has done nothing to end it. */
    boolean isUntouched() {
        return !gotEnd && !closed;
    }

    // The peer's part. Each call ends with the wake-up, in which the route runs until it has nothing left to do.

    boolean canSend() {
        return endpoint.ways().includes(Direction.READ) && !peerEnded && !peerReset && !closed && inbound.size() < 3;
    }

    void send(List<Datum> data) {
        ByteBuffer bytes = ByteBuffer.allocate(data.size());
        data.forEach(datum -> bytes.put((byte) datum.id));
        sent.addAll(data);
        inbound.add(bytes.flip());
        waker.run();
    }

    void consume(int bytes) {
        unread = Math.max(0, unread - bytes);
        waker.run();
    }

    void end() {
        peerEnded = true;
        waker.run();
    }

    void reset() {
        peerReset = true;
        waker.run();
    }

    // The stage's part.

    void attach(StageContext context, long knobValue) {
        connection = context.connection();
        waker = context.waker();
        knob = knobValue;
    }

    int read(ByteBuffer into) throws IOException {
        network.require(endpoint.ways().includes(Direction.READ), name() + " cannot be read, and was");
        ByteBuffer piece = inbound.peek();
        if (piece == null) {
            if (peerEnded) {
                return END;
            }
            throwIfReset();
            return NOT_NOW;
        }
        int count = endpoint.packet() > 0 ? piece.remaining() : Math.min(piece.remaining(), into.remaining());
        into.put(piece.slice(piece.position(), count));
        if (!piece.position(piece.position() + count).hasRemaining()) {
            inbound.remove();
        }
        return count;
    }

    int write(ByteBuffer from) throws IOException {
        network.require(endpoint.ways().includes(Direction.WRITE), name() + " cannot be written, and was");
        network.require(!gotEnd, name() + " was written after its end");
        throwIfReset();
        int room = network.isEager() ? Integer.MAX_VALUE : capacity - unread;
        if (room <= 0) {
            return NOT_NOW;
        }
        List<Datum> piece = new ArrayList<>();
        while (from.hasRemaining() && (endpoint.packet() > 0 || piece.size() < room)) {
            piece.add(network.arrive(this, Byte.toUnsignedInt(from.get())));
        }
        received.add(piece);
        unread += network.isEager() ? 0 : piece.size();
        return piece.size();
    }

    void finish() {
        gotEnd = true;
    }

    void close(boolean abort) {
        aborted = abort;
        closed = true;
        waker = () -> {};
    }

    /** The registry closes what is in a stage's state, whether or not there is a stage. */
    @Override
    public void close() {
        close(closed ? aborted : !gotEnd);
    }

    private void throwIfReset() throws IOException {
        if (peerReset) {
            resetNoticed = true;
            throw new IOException(peerEnded ? "Broken pipe" : "Connection reset");
        }
    }

    @Override
    public String toString() {
        return name() + " of connection " + connection + " (" + endpoint + ")"
                + (settled ? " settled" : "") + (retired ? " retired" : "")
                + (peerEnded ? " peer-ended" : "") + (peerReset ? " peer-reset" : "")
                + (gotEnd ? " got-end" : "") + (aborted ? " aborted" : closed ? " closed" : "")
                + " sent " + sent.stream().map(datum -> datum.id).toList()
                + " received " + arrivals().stream().map(datum -> datum.id).toList();
    }
}
