package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.ForwardingStage;
import io.patchbay.api.driver.State;
import io.patchbay.registry.plan.Alignment;
import io.patchbay.registry.plan.DriverTable;
import io.patchbay.registry.plan.Entry;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.plan.Step;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Turns the slots of an open chain into those of another plan. */
final class LayerChange {
    /** What stands in a removed layer's slot until its backlogs are empty. */
    private static final Step REMOVED = Step.builtIn(
            Entry.builtIn(Declaration.layer("removed", "Passes on what a removed layer held."), ForwardingStage::new),
            Optional.empty());

    private LayerChange() {}

    /**
     * Makes the change. If a new layer cannot be made nothing has changed; if one that stays cannot take its new options
     * it keeps the old ones, and the rest of the change is made.
     */
    static void apply(Pipeline pipeline, Plan next) throws ChannelException {
        List<Slot> all = List.copyOf(pipeline.slots());
        List<Slot> live = all.stream().skip(1).filter(slot -> !slot.removed).toList();
        List<Step> steps = next.layers();
        int[] matches = Alignment.of(
                live.stream().map(slot -> slot.succession.intendedStep()).toList(), steps);

        Map<Slot, Step> staying = new LinkedHashMap<>(Map.of(all.get(0), next.endpoint()));
        for (int i = 0; i < steps.size(); i++) {
            if (matches[i] >= 0) {
                staying.put(live.get(matches[i]), steps.get(i));
            }
        }
        for (Slot slot : live) {
            if (slot.step.hasHandshake() && !staying.containsKey(slot)) {
                throw slot.step.failure(new ChannelException(
                        ErrorCode.BAD_PARAMETER, "a layer with a handshake cannot be changed or removed while open"));
            }
        }

        // Layers that go keep their place. New ones go directly under the next one that stays, or on top.
        List<Slot> order = new ArrayList<>(all);
        List<Slot> added = new ArrayList<>();
        int place = order.size();
        for (int i = steps.size() - 1; i >= 0; i--) {
            if (matches[i] >= 0) {
                place = order.indexOf(live.get(matches[i]));
            } else {
                added.add(0, new Slot(pipeline, steps.get(i), new State()));
                order.add(place, added.get(0));
            }
        }
        start(pipeline, order, added);
        keepLeftoversBelow(pipeline, order, added);
        pipeline.setSlots(order, next);

        DriverTable table = pipeline.engine().table();
        for (Slot slot : live) {
            if (!staying.containsKey(slot)) {
                slot.removed = true;
                var unused = slot.succession.change(REMOVED, table, false);
            }
        }
        retune(pipeline, staying, table);
    }

    /** Takes out the removed layers that hold nothing any more. */
    static void unlinkEmptied(Pipeline pipeline) {
        List<Slot> emptied = pipeline.slots().stream()
                .filter(slot -> slot.removed && slot.step.equals(REMOVED) && !slot.isBroken())
                .filter(slot -> !slot.context.held.holds(Direction.BOTH))
                .toList();
        if (!emptied.isEmpty()) {
            emptied.forEach(slot -> slot.close(false));
            pipeline.setSlots(
                    pipeline.slots().stream()
                            .filter(slot -> !emptied.contains(slot))
                            .toList(),
                    pipeline.plan());
        }
    }

    private static void start(Pipeline pipeline, List<Slot> order, List<Slot> added) throws ChannelException {
        Pipeline.link(order.toArray(Slot[]::new));
        try {
            for (Slot slot : added) {
                slot.succession.startOrThrow();
            }
        } catch (ChannelException e) {
            added.forEach(slot -> slot.close(true));
            pipeline.setSlots(pipeline.slots(), pipeline.plan());
            throw e;
        }
    }

    /** What has been read ahead must still pass new layers on top, and what has been written must not. */
    private static void keepLeftoversBelow(Pipeline pipeline, List<Slot> order, List<Slot> added) {
        int place = order.size();
        while (added.contains(order.get(place - 1))) {
            place--;
        }
        if (place < order.size() && pipeline.leftovers.holds(Direction.BOTH)) {
            Slot keeper = new Slot(pipeline, REMOVED, new State());
            pipeline.leftovers.moveTo(keeper.context.held);
            keeper.removed = true;
            keeper.below = order.get(place - 1);
            keeper.succession.start();
            order.add(place, keeper);
        }
    }

    private static void retune(Pipeline pipeline, Map<Slot, Step> staying, DriverTable table) throws ChannelException {
        ChannelException failure = null;
        for (Map.Entry<Slot, Step> each : staying.entrySet()) {
            Succession succession = each.getKey().succession;
            if (!succession.intendedStep().isSameAs(each.getValue())) {
                failure = succession
                        .change(each.getValue(), table, false)
                        .getNow(Optional.empty())
                        .orElse(failure);
            }
        }
        if (failure != null) {
            List<Slot> slots = pipeline.slots();
            List<Step> kept = slots.stream()
                    .skip(1)
                    .filter(slot -> !slot.removed)
                    .map(slot -> slot.step)
                    .toList();
            pipeline.setSlots(slots, pipeline.plan().withLayers(kept));
            throw failure;
        }
    }
}
