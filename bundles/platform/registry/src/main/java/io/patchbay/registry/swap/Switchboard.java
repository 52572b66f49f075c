package io.patchbay.registry.swap;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.DriverAdmin;
import io.patchbay.api.admin.DriverStatus;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Spelling;
import io.patchbay.registry.Origin;
import io.patchbay.registry.chain.ChainOwner;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.plan.DriverTable;
import io.patchbay.registry.plan.Entry;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.plan.Step;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Makes each change of drivers a transaction. Open chains move first, while new ones still start on the old drivers; only
 * when none has refused is the new table published. Changes run one at a time, on their caller's thread. Thread-safe.
 */
public final class Switchboard {
    private static final Logger LOG = System.getLogger("io.patchbay.registry");

    /** How long the stages of a driver whose service is going may drain. Its bundle's stop waits for this. */
    private static final Duration WITHDRAWAL = Duration.ofSeconds(2);

    private final Roster roster = new Roster();
    private final List<BundleSwap> committed = new ArrayList<>();
    private final Semaphore changes = new Semaphore(0);
    private final AtomicBoolean reviewDue = new AtomicBoolean();
    private final Engine engine;

    public Switchboard(Engine engine) {
        this.engine = engine;
    }

    /** Registers a driver, or registers it anew with another ranking. Open chains move to it if it is now the best of its kind. */
    public void add(Driver driver, Origin origin) {
        Entry entry = new Entry(driver, origin, this::reviewSoon);
        Optional<String> whyUnavailable;
        try {
            whyUnavailable = driver.whyUnavailable();
        } catch (RuntimeException | LinkageError e) {
            whyUnavailable = Optional.of(e.toString());
        }
        synchronized (this) {
            List<Entry> earlier =
                    roster.entries().filter(other -> other.isOf(driver)).toList();
            roster.add(entry, whyUnavailable);
            settle();
            earlier.forEach(this::remove);
        }
    }

    /** Unregisters a driver. When this returns no stage runs its code, and the registry does not refer to it. */
    public synchronized void remove(Driver driver) {
        roster.entries().filter(entry -> entry.isOf(driver)).toList().forEach(this::remove);
    }

    /** Sets the driver's name for each kind that has a choice. */
    public synchronized void setChoices(Map<String, String> choices) {
        Map<String, String> before = roster.choices();
        roster.entries()
                .filter(entry -> entry.name().equals(choices.get(entry.kind().name())))
                .filter(entry -> !entry.name().equals(before.get(entry.kind().name())))
                .forEach(Entry::pardon);
        roster.setChoices(choices);
        settle();
    }

    /** Chooses the driver of one kind, or throws and leaves things as they were. */
    public synchronized void use(String kind, String driver) throws ChannelException {
        Entry wanted = find(kind, driver);
        Map<String, String> before = roster.choices();
        Map<String, String> after = new HashMap<>(before);
        after.put(kind, driver);
        wanted.pardon();
        setChoices(after);
        Optional<Entry.Refusal> refusal = wanted.refusal();
        if (refusal.isPresent()) {
            setChoices(before);
            throw new ChannelException(
                    ErrorCode.UNAVAILABLE,
                    wanted + " could not take over " + refusal.get().reason());
        }
    }

    public List<DriverStatus> status() {
        return roster.status(engine.table());
    }

    /** See {@link DriverAdmin#expect}. */
    public DriverAdmin.Replacement expect(long bundleId) {
        roster.bench(bundleId, "being deployed");
        return new DriverAdmin.Replacement() {
            private volatile @Nullable CompletableFuture<String> breakdown;

            @Override
            public CompletableFuture<Void> commit(Set<Long> oldBundleIds) throws ChannelException {
                return replace(bundleId, oldBundleIds, breakdown);
            }

            @Override
            public CompletableFuture<String> insure() {
                CompletableFuture<String> onLoop = new CompletableFuture<>();
                breakdown = onLoop;
                return onLoop.thenApplyAsync(reason -> reason, engine.control());
            }

            @Override
            public void close() {
                roster.tidy(bundleId);
            }
        };
    }

    private synchronized CompletableFuture<Void> replace(
            long bundleId, Set<Long> oldBundleIds, @Nullable CompletableFuture<String> breakdown)
            throws ChannelException {
        BundleSwap swap = new BundleSwap(roster, bundleId, oldBundleIds, engine.control());
        swap.begin(this::isInUse, breakdown);
        committed.add(swap);
        settle();
        return swap.outcome();
    }

    private boolean isInUse(Entry entry) {
        return entry.stages() > 0
                || ChainOwner.allIn(engine)
                        .flatMap(owner -> owner.plansInUse().stream())
                        .flatMap(plan -> plan.steps().stream())
                        .anyMatch(step -> entry.equals(engine.table().choose(step)));
    }

    private Entry find(String kind, String driver) throws ChannelException {
        List<Entry> all = roster.entries()
                .filter(entry -> entry.kind().name().equals(kind))
                .toList();
        if (all.isEmpty()) {
            List<String> kinds =
                    roster.entries().map(entry -> entry.kind().name()).toList();
            throw new ChannelException(ErrorCode.BAD_PARAMETER, Spelling.unknown("kind", kind, kinds));
        }
        List<Entry> named =
                all.stream().filter(entry -> entry.name().equals(driver)).toList();
        if (named.isEmpty()) {
            List<String> names = all.stream().map(Entry::name).toList();
            throw new ChannelException(ErrorCode.BAD_PARAMETER, Spelling.unknown("driver", driver, names)).at(kind);
        }
        String why = roster.whyUnavailable(named.get(0)).orElse("it is being deployed");
        return engine.table().byKind().getOrDefault(kind, List.of()).stream()
                .filter(named::contains)
                .findFirst()
                .orElseThrow(
                        () -> new ChannelException(ErrorCode.UNAVAILABLE, driver + " cannot be used: " + why).at(kind));
    }

    private void remove(Entry entry) {
        entry.setLeaving(true);
        entry.withdraw();
        settle();
        long deadline = System.nanoTime() + WITHDRAWAL.toNanos();
        try {
            while (entry.stages() > 0 && changes.tryAcquire(deadline - System.nanoTime(), TimeUnit.NANOSECONDS)) {
                changes.drainPermits();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (entry.stages() > 0) {
            Sweep.run(engine, engine.table(), true);
        }
        entry.forget();
        roster.remove(entry);
        roster.tidy(entry.origin().bundleId());
        settle();
    }

    /** Moves every chain to what the roster now says, going back wherever a driver refuses. */
    private void settle() {
        DriverTable next = table();
        if (!next.equals(engine.table())) {
            DriverTable tried;
            do {
                tried = next;
                prove(tried);
                if (table().equals(tried)) {
                    Sweep.run(engine, tried, false);
                }
                next = table();
            } while (!next.equals(tried));
            engine.publish(next);
            // Chains that opened meanwhile are on the old drivers.
            Sweep.run(engine, next, false);
            ChainOwner.allIn(engine).forEach(owner -> owner.loop().execute(owner::driversChanged));
            if (!table().equals(next)) {
                settle();
            }
        }
        committed.removeIf(BundleSwap::conclude);
    }

    private DriverTable table() {
        committed.forEach(BundleSwap::undoIfRefused);
        return roster.table();
    }

    /** Checks incoming drivers against the chains that routes and listeners have yet to open. */
    private void prove(DriverTable next) {
        DriverTable current = engine.table();
        ChainOwner.allIn(engine).flatMap(owner -> owner.plansInUse().stream()).forEach(plan -> {
            for (Step step : plan.steps()) {
                Entry incoming = next.choose(step);
                if (incoming != null && incoming.refusal().isEmpty() && !incoming.equals(current.choose(step))) {
                    prove(incoming, step, plan);
                }
            }
        });
    }

    private void prove(Entry incoming, Step step, Plan plan) {
        try {
            Trial.run(engine, incoming, step, plan);
        } catch (ChannelException e) {
            incoming.refuse(String.valueOf(e.getMessage()));
            LOG.log(Level.WARNING, incoming + " cannot take over " + e.getMessage());
        }
    }

    /** Something has happened on a loop, where nothing may wait for this lock. */
    private void reviewSoon() {
        changes.release();
        if (reviewDue.compareAndSet(false, true)) {
            engine.control().execute(() -> {
                synchronized (this) {
                    reviewDue.set(false);
                    changes.drainPermits();
                    settle();
                }
            });
        }
    }
}
