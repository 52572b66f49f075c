package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import io.patchbay.api.driver.State;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.plan.Step;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** All of a chain that is above its base: the layers, and on top of them the leftovers. It outlasts any number of bases. */
final class Layers {
    private final ChainEnvironment chain;
    private final Base base;
    private SlotStack stack;

    /** What the owner has read ahead, or has written and the stages have not taken yet. */
    private Backlogs leftovers;

    Layers(ChainEnvironment chain, Base base, Plan plan) {
        this.chain = chain;
        this.base = base;
        leftovers = new Backlogs(chain, plan.framing());
        stack = plan.upperSteps().isEmpty()
                ? SlotStack.EMPTY
                : stackOf(plan.upperSteps().stream().map(this::newSlot).toList());
    }

    SlotStack stack() {
        return stack;
    }

    Backlogs leftovers() {
        return leftovers;
    }

    /** What the owner reads and writes. */
    GuardedLink top() {
        return stack.isEmpty() ? base : stack.top();
    }

    boolean holds(Direction direction) {
        return leftovers.holds(direction) || stack.holds(direction);
    }

    /** Takes out the removed layers that hold nothing any more. */
    void unlinkEmptied() {
        if (stack.hasEmptied()) {
            stack = stackOf(LayerChange.withoutEmptied(stack.slots()));
            chain.task().moved();
        }
    }

    /**
     * Changes to the layers of another plan, those inside the base too. If a new layer cannot be made, nothing has changed; if one
     * that stays cannot take its new options it keeps the old ones, and the rest of the change is made.
     */
    void change(Plan current, Plan next) throws ChannelException {
        List<Slot> before = slots();
        LayerChange change =
                new LayerChange(before, base.hasStages() ? next.layers() : next.upperSteps(), this::newSlot);
        arrange(next, change.order());
        try {
            change.startAdded();
        } catch (ChannelException e) {
            arrange(current, before);
            throw e;
        }
        Optional<Slot> keeper = change.keepBelowNewLayers(leftovers);
        if (keeper.isPresent()) {
            arrange(next, change.order());
            keeper.get().start();
        }
        Optional<ChannelException> failure = change.finish(chain.engine().table());
        if (failure.isPresent()) {
            throw failure.get();
        }
    }

    /** The steps of all layers that are in force, those inside the base too. */
    List<Step> steps() {
        return Stream.concat(base.stack().slots().stream().skip(1), stack.slots().stream())
                .filter(slot -> !slot.isRemoved())
                .map(Slot::step)
                .toList();
    }

    /** Moves all that is held for one direction behind what {@code others} hold, oldest first, and past the layers still ahead of it. */
    void moveHeld(Direction direction, Backlogs others, int packetSize) {
        List<Backlogs> all =
                new ArrayList<>(stack.slots().stream().map(Slot::held).toList());
        all.add(leftovers);
        if (direction == Direction.READ) {
            Collections.reverse(all);
        }
        all.forEach(held -> held.appendTo(others, direction, packetSize));
    }

    /** Closes the layers, as when they cannot go on with another framing. What they hold is converted, and kept as leftovers. */
    void reframe(Framing framing, int packetSize) {
        Backlogs converted = new Backlogs(chain, framing);
        moveHeld(Direction.READ, converted, packetSize);
        moveHeld(Direction.WRITE, converted, packetSize);
        stack.close(false);
        stack = SlotStack.EMPTY;
        leftovers = converted;
    }

    /** Returns how many bytes were discarded. */
    long discardInput() {
        return leftovers.discard(Direction.READ)
                + stack.slots().stream()
                        .mapToLong(slot -> slot.held().discard(Direction.READ))
                        .sum();
    }

    void close(boolean abort) {
        stack.close(abort);
        leftovers.discard(Direction.BOTH);
    }

    /** The slots of the layers that are running. */
    private List<Slot> slots() {
        Stream<Slot> inBase = base.hasStages() ? base.stack().slots().stream().skip(1) : Stream.empty();
        return Stream.concat(inBase, stack.slots().stream()).toList();
    }

    /** Gives the base the slots up to the topmost handshake, and keeps the rest. */
    private void arrange(Plan plan, List<Slot> order) {
        int inBase = order.size();
        while (inBase > 0 && !order.get(inBase - 1).step().hasHandshake()) {
            inBase--;
        }
        base.follow(
                plan,
                Stream.concat(Stream.of(base.stack().bottom()), order.stream().limit(inBase))
                        .toList());
        stack = stackOf(order.subList(inBase, order.size()));
        chain.task().moved();
    }

    private SlotStack stackOf(List<Slot> slots) {
        return SlotStack.of(slots, base, new LayerHost(base));
    }

    private Slot newSlot(Step step) {
        return new Slot(new SlotContext(chain, new LayerHost(base), step, leftovers.framing(), new State()), true);
    }
}
