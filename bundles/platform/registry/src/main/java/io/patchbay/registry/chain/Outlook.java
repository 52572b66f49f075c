package io.patchbay.registry.chain;

import io.patchbay.api.driver.ListenerStage;
import io.patchbay.registry.plan.Step;
import java.io.IOException;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** What status wants to know of an open chain. It changes nothing. */
public record Outlook(Pipeline chain) {
    /** Where a listener listens. */
    public Optional<String> address() {
        try {
            return chain.slots().get(0).stage instanceof ListenerStage stage
                    ? Optional.of(stage.address())
                    : Optional.empty();
        } catch (IOException | RuntimeException e) {
            return Optional.empty();
        }
    }

    /** A stage that is waiting for a driver. */
    public Optional<Step> parked() {
        return chain.slots().stream()
                .filter(slot -> slot.stage == null && !slot.isBroken())
                .map(slot -> slot.step)
                .findFirst();
    }

    /** What a stage says that it is waiting for. */
    public Optional<String> waiting() {
        return chain.slots().stream()
                .flatMap(slot -> slot.context.waiting().stream())
                .findFirst();
    }

    /** Reports the bytes that each stage holds, and which stages are draining. */
    public void survey(BiConsumer<Step, Long> held, Consumer<Step> draining) {
        for (Slot slot : chain.slots()) {
            held.accept(slot.step, slot.context.held.size());
            if (slot.succession.isDraining()) {
                draining.accept(slot.step);
            }
        }
    }
}
