package io.patchbay.registry.relay;

import io.patchbay.api.ChannelException;
import io.patchbay.api.driver.State;
import io.patchbay.registry.chain.ChainOwner;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.chain.Reopening;
import io.patchbay.registry.plan.Entry;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.plan.Step;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** The listener of a route. It keeps trying to open, and it rides out failures to accept. */
final class Door {
    /** Connections taken in one round, so that open ones are served in between. */
    private static final int BATCH = 16;

    private static final long ACCEPT_PAUSE = Duration.ofMillis(100).toNanos();

    private final ChainOwner owner;
    private final Ledger ledger;
    private final Pipeline listener;
    private long pausedUntil;

    Door(ChainOwner owner, Ledger ledger, Plan from) {
        this.owner = owner;
        this.ledger = ledger;
        listener = Pipeline.listener(owner, from);
        listener.setReopening(Reopening.ALWAYS);
        listener.start();
    }

    Pipeline listener() {
        return listener;
    }

    /** Whether the same listener, given other options, can serve that chain. */
    boolean canServe(Plan from) {
        return isOfKind(from) && argumentOf(from).equals(argumentOf(listener.plan()));
    }

    boolean isOfKind(Plan from) {
        return listener.plan()
                .endpoint()
                .written()
                .kind()
                .equals(from.endpoint().written().kind());
    }

    /** Whether a listener for that chain would find this one in its way, as on another address of the same port. */
    boolean wouldObstruct(Plan from) {
        String next = argumentOf(from);
        int colon = next.lastIndexOf(':');
        return isOfKind(from)
                && colon >= 0
                && listener.outlook()
                        .address()
                        .filter(own -> own.endsWith(next.substring(colon)))
                        .isPresent();
    }

    boolean isListening() {
        return listener.hasBeenOpen() && listener.outage().isEmpty();
    }

    /** As the driver reads it, so that two spellings of one address are equal. */
    private String argumentOf(Plan plan) {
        Step step = plan.endpoint();
        Entry driver = owner.engine().table().choose(step);
        return Optional.ofNullable(driver)
                .flatMap(entry -> entry.argumentOf(step))
                .or(step.written()::argument)
                .orElse("");
    }

    /** Accepts connections for as long as there is room. */
    void accept(BooleanSupplier room, Consumer<State> welcome) {
        if (pausedUntil != 0 && !owner.reached(pausedUntil)) {
            return;
        }
        pausedUntil = 0;
        try {
            for (int i = 0; i < BATCH; i++) {
                Optional<State> connection = room.getAsBoolean() ? listener.accept() : Optional.empty();
                if (connection.isEmpty()) {
                    return;
                }
                welcome.accept(connection.get());
            }
            owner.schedule();
        } catch (ChannelException e) {
            ledger.report("cannot accept: " + e.getMessage());
            pausedUntil = owner.loop().now() + ACCEPT_PAUSE;
            owner.wakeAt(pausedUntil);
        }
    }

    String describe() {
        return listener.plan().endpoint().hasSecrets()
                ? "listening"
                : listener.outlook()
                        .address()
                        .map(address -> "listening on " + address)
                        .orElse("listening");
    }
}
