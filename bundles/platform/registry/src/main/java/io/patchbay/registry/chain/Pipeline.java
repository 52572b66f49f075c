package io.patchbay.registry.chain;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Framing;
import io.patchbay.api.driver.State;
import io.patchbay.registry.plan.DriverTable;
import io.patchbay.registry.plan.Plan;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An open chain as its owner uses it: its slots from the endpoint up. */
public final class Pipeline {
    final ChainOwner owner;
    final Base base;
    final Path directory;
    final Fate fate = new Fate();
    final InputValve valve = new InputValve();
    /** What the owner has read ahead, or has written and the stages have not taken yet. */
    final Backlogs leftovers = new Backlogs(this);

    private final boolean listener;
    private final long number;
    private Plan plan;
    private Slot[] slots;
    private long reads;
    private long writes;
    private boolean started;
    private boolean beenOpen;
    private boolean hurried;
    private boolean finishing;
    private boolean finished;
    private boolean closed;

    /** Whether a stage has said in this round that it keeps data back until a set time. */
    boolean keepingBack;

    private Pipeline(ChainOwner owner, Plan plan, State endpointState, long number, boolean listener) {
        this.owner = owner;
        this.plan = plan;
        this.number = number;
        this.listener = listener;
        directory = owner.engine().directory();
        slots = new Slot[plan.steps().size()];
        for (int i = 0; i < slots.length; i++) {
            slots[i] = new Slot(this, plan.steps().get(i), i == 0 ? endpointState : new State());
        }
        base = new Base(this, link(slots));
    }

    /** A chain to carry data: the {@code number}th of its route, with the state of an accepted connection if it is one. */
    public static Pipeline of(ChainOwner owner, Plan plan, State endpointState, long number) {
        return new Pipeline(owner, plan, endpointState, number, false);
    }

    /** The listener of a plan that listens. */
    public static Pipeline listener(ChainOwner owner, Plan plan) {
        return new Pipeline(owner, plan.endpointOnly(), new State(), 0, true);
    }

    // Running it.

    /** Makes the stages. */
    public void start() {
        started = true;
        for (Slot slot : slots) {
            slot.succession.start();
        }
    }

    /** Lets every stage do what is due, and writes what was left over. */
    public void advance() {
        if (closed) {
            return;
        }
        keepingBack = false;
        base.advance();
        boolean anyRemoved = false;
        for (Slot slot : slots) {
            slot.advance();
            anyRemoved |= slot.removed;
            if (slot.equals(base.top())) {
                base.noteIfOpen();
            }
        }
        if (anyRemoved) {
            LayerChange.unlinkEmptied(this);
        }
        if (!beenOpen && base.outage() == null && Arrays.stream(slots).allMatch(Slot::isReady)) {
            beenOpen = true;
            owner.moves++;
        }
        leftovers.send(top());
    }

    /** Answers as a stage does, but throws the chain's failure in place of the end. */
    public int read(ByteBuffer into) throws ChannelException {
        if (leftovers.holds(Direction.READ)) {
            return leftovers.of(Direction.READ).take(into, Integer.MAX_VALUE);
        }
        int count = top().read(into);
        if (count == END) {
            fate.throwReadFailure();
        }
        return count;
    }

    /** The length of the next piece, read ahead if need be; or {@code NOT_NOW}, or {@code END} for a failure too. */
    public int peek(int most) {
        return leftovers.holds(Direction.READ) ? leftovers.of(Direction.READ).firstLength() : readAhead(most);
    }

    /** Reads a further piece ahead, up to a total of {@code limit}, which brings to light an end or failure behind it. */
    public int readAhead(int limit) {
        return plan.shape().direction().includes(Direction.READ) ? leftovers.fill(top(), limit) : NOT_NOW;
    }

    /** Writes what the stages take now, and keeps up to {@code keep} more bytes, or the packet, to write later. */
    public void write(ByteBuffer from, int keep) {
        if (isWritable()) {
            while (top().write(from) != NOT_NOW) {
                if (!from.hasRemaining()) {
                    return;
                }
            }
        }
        int end = from.limit();
        if (framing() == Framing.STREAM && from.remaining() > keep) {
            from.limit(from.position() + keep);
        }
        leftovers.of(Direction.WRITE).addAll(from);
        from.limit(end);
    }

    /** Takes a connection from a listener. A failure to accept leaves the listener as it is. */
    public Optional<State> accept() throws ChannelException {
        return slots[0].accept();
    }

    // Ending it.

    /** Ends the writing; true once everything and the end have been delivered, or writing has failed. */
    public boolean finish() {
        finished = finished || (isWritable() && top().finish());
        return finished;
    }

    /** Delivers what was written without ending it cleanly; true once that is done. */
    public boolean flush() {
        return slots[0].hasWriteFailed() || (!holds(Direction.WRITE) && slots[0].flush());
    }

    /** If a layer has failed, aborts the endpoint once it has what got past, so that the peer is not left waiting. */
    public void abortIfSevered() {
        if (fate.hasReadFailed() && !slots[0].isBroken() && Arrays.stream(slots).anyMatch(Slot::isBroken) && flush()) {
            slots[0].close(true);
        }
    }

    /** From now on, the input ends as soon as there is nothing to read. */
    public void endInput() {
        if (valve.isOpen()) {
            valve.closeWhenDry();
            stopReopening(holds(Direction.WRITE));
        }
    }

    /** Ends the input now, and has layers pass on what they hold without further delay. */
    public void hurry() {
        if (!hurried) {
            hurried = true;
            valve.closeNow();
            stopReopening(holds(Direction.WRITE));
        }
    }

    public void discardLeftovers(Direction direction) {
        leftovers.discard(direction);
    }

    public void close(boolean abort) {
        if (!closed) {
            closed = true;
            stopReopening(false);
            for (int i = slots.length - 1; i >= 0; i--) {
                slots[i].close(abort);
            }
            leftovers.discard(Direction.BOTH);
        }
    }

    // Changing it.

    public void setReopening(Reopening when) {
        if (valve.isOpen() && !finishing && failure() == null) {
            base.setPolicy(when).ifPresent(outage -> fate.fail(outage, true));
        }
    }

    /** Says that the endpoint was open before in this route. */
    public void markReopened() {
        base.markOpenedEarlier();
    }

    /** Moves each stage to the driver that the table has for it. The futures complete as the moves settle. */
    public List<CompletableFuture<Optional<ChannelException>>> reconcile(DriverTable table, boolean force) {
        return Arrays.stream(slots)
                .map(slot -> slot.succession.change(slot.succession.intendedStep(), table, force))
                .toList();
    }

    /** Changes to the layers of another plan, and to its endpoint's options. */
    public void change(Plan next) throws ChannelException {
        if (!started) {
            setSlots(
                    next.steps().stream()
                            .map(step -> new Slot(this, step, new State()))
                            .toList(),
                    next);
            return;
        }
        try {
            LayerChange.apply(this, next);
        } finally {
            owner.schedule();
        }
    }

    // Asking about it.

    public Engine engine() {
        return owner.engine();
    }

    public Plan plan() {
        return plan;
    }

    public Framing framing() {
        return plan.framing();
    }

    /** The topmost stage of that type. */
    public <T> Optional<T> find(Class<T> type) {
        for (int i = slots.length - 1; i >= 0; i--) {
            if (type.isInstance(slots[i].stage)) {
                return Optional.of(type.cast(slots[i].stage));
            }
        }
        return Optional.empty();
    }

    public Outlook outlook() {
        return new Outlook(this);
    }

    public boolean isStarted() {
        return started;
    }

    /** Whether every stage has been there, connected, and through its handshake. */
    public boolean hasBeenOpen() {
        return beenOpen;
    }

    /** Whether its endpoint has been open, in this chain or earlier in its route. */
    public boolean hasEndpointBeenOpen() {
        return base.hasBeenOpen();
    }

    /** Whether nothing is left over from earlier writes. */
    public boolean isWritable() {
        return !leftovers.holds(Direction.WRITE);
    }

    /** The bytes that are left over in one direction. */
    public long leftoverBytes(Direction direction) {
        return leftovers.of(direction).size();
    }

    public boolean holds(Direction direction) {
        return leftovers.holds(direction) || Arrays.stream(slots).anyMatch(slot -> slot.context.held.holds(direction));
    }

    /** Whether data is waiting for its time, and so is on its way though nothing moves. */
    public boolean isKeepingBack() {
        return keepingBack;
    }

    /** Whether the base has given all that it will. */
    public boolean hasInputEnded() {
        return base.top().hasReadEnded() && !base.willReopen(base.top());
    }

    /** Whether its input was ended from here, and not by its peer. */
    public boolean wasCutShort() {
        return valve.hasCutShort();
    }

    /** Why the endpoint is being reopened, if it is. */
    public Optional<ChannelException> outage() {
        return Optional.ofNullable(base.outage());
    }

    /** The first failure, of either direction. Nothing can be written after it. */
    public @Nullable ChannelException failure() {
        return fate.failure();
    }

    /** How it has fared. */
    public Fate fate() {
        return fate;
    }

    /** Counts the transfers between its stages, to tell whether it is idle. */
    public long transfers(Direction direction) {
        return (direction.includes(Direction.READ) ? reads : 0) + (direction.includes(Direction.WRITE) ? writes : 0);
    }

    // For its slots.

    long number() {
        return number;
    }

    boolean isListener() {
        return listener;
    }

    boolean isHurried() {
        return hurried;
    }

    void transferred(Direction direction) {
        if (direction == Direction.READ) {
            reads++;
        } else {
            writes++;
        }
        owner.moves++;
    }

    boolean isUnread() {
        return !owner.isRead(this) || (!valve.isOpen() && base.top().hasReadEnded());
    }

    void hangUp(Optional<ChannelException> failure) {
        base.noteIfOpen();
        if (base.willReopen(base.top())) {
            if (isUnread()) { // No reader will come upon its end.
                base.absorb(slots[0], failure.orElseGet(this::ended));
                owner.moves++;
            }
        } else if (!fate.hasHungUp()) {
            fate.hangUp(failure);
            owner.moves++;
        }
    }

    void readEnded(Slot slot) {
        owner.moves++;
        if (base.willReopen(slot)) {
            base.absorb(slot, ended());
        }
    }

    private ChannelException ended() {
        return plan.endpoint().failure(new ChannelException(ErrorCode.NOT_OPEN, "it has ended"));
    }

    /** Once the end of the writing has reached the base, there is nothing to reopen it for. */
    void finishing(Slot slot) {
        if (slot.equals(base.top()) && !finishing) {
            finishing = true;
            stopReopening(false);
        }
    }

    void failed(Slot slot, ChannelException failure, boolean bothWays) {
        owner.moves++;
        if (!base.absorb(slot, failure)) {
            fate.fail(failure, bothWays);
            stopReopening(false);
        }
    }

    List<Slot> slots() {
        return Arrays.asList(slots);
    }

    void setSlots(List<Slot> next, Plan nextPlan) {
        slots = next.toArray(Slot[]::new);
        base.setTop(link(slots));
        plan = nextPlan;
        owner.moves++;
    }

    /** Points each slot to the one below, and returns the top of the base. */
    static Slot link(Slot[] all) {
        Slot top = all[0];
        for (int i = 1; i < all.length; i++) {
            all[i].below = all[i - 1];
            top = all[i].step.hasHandshake() ? all[i] : top;
        }
        return top;
    }

    private Slot top() {
        return slots[slots.length - 1];
    }

    private void stopReopening(boolean outageIsFailure) {
        owner.moves++;
        base.setPolicy(Reopening.NEVER).filter(outage -> outageIsFailure).ifPresent(outage -> fate.fail(outage, true));
    }
}
