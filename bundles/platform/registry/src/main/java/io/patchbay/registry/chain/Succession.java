package io.patchbay.registry.chain;

import static java.util.Objects.requireNonNull;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.State;
import io.patchbay.api.driver.Units;
import io.patchbay.registry.plan.DriverTable;
import io.patchbay.registry.plan.Entry;
import io.patchbay.registry.plan.Probation;
import io.patchbay.registry.plan.Step;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Who is in a slot, and how one stage follows another. Every change is the same few steps, whether it is of code or of
 * options: prepare the successor if it asks for that, have the stage leave, make the successor on the same context, and
 * if that fails make the predecessor again. With no driver to go to, the slot is parked: it has no stage, and waits.
 */
final class Succession {
    private static final Logger LOG = System.getLogger("io.patchbay.registry");

    /** A change that is under way. */
    private static final class Move {
        final @Nullable Entry target;
        final Step step;
        final long deadline;

        /** Completes once the successor runs or the stage is draining, or with the failure if it is called off. */
        final CompletableFuture<Optional<ChannelException>> settled = new CompletableFuture<>();

        @Nullable
        OffloadedJob<AutoCloseable> preparation;

        Move(@Nullable Entry target, Step step, long deadline) {
            this.target = target;
            this.step = step;
            this.deadline = deadline;
        }
    }

    private final Slot slot;
    private @Nullable Entry driver;
    private @Nullable Entry predecessor;
    private @Nullable Move move;

    /** Whether the state is that of an earlier stage. */
    private boolean resumable;

    /** Whether the stage has been asked to leave, and needs time. */
    private boolean draining;

    /** When it last got a stage, or was parked. */
    private long since;

    Succession(Slot slot) {
        this.slot = slot;
    }

    boolean isDraining() {
        return draining;
    }

    /** The step that it has or is changing to. */
    Step intendedStep() {
        return move == null ? slot.step : move.step;
    }

    /** Makes the first stage, or parks. */
    void start() {
        resumable = false;
        try {
            startOrThrow();
        } catch (ChannelException e) {
            slot.fail(e);
        }
    }

    /** As {@link #start}, for a layer that joins an open chain and must not take that down. */
    void startOrThrow() throws ChannelException {
        since = slot.context.now();
        Entry chosen = slot.pipeline.engine().table().choose(slot.step);
        if (chosen == null) {
            return;
        } else if (!slot.pipeline.owner.isTrial() && !slot.pipeline.isListener()) {
            chosen.connectionBegun();
        }
        try {
            install(chosen, slot.step, null);
        } catch (ChannelException e) {
            if (!chosen.isBeingRolledBack()) {
                throw e;
            }
        }
    }

    /**
     * Moves to the driver that the table has for {@code step}, if anything differs.
     *
     * @param force whether a stage of a withdrawn driver must leave without draining
     */
    CompletableFuture<Optional<ChannelException>> change(Step step, DriverTable table, boolean force) {
        Entry target = table.choose(step);
        boolean forced = force && driver != null && driver.isWithdrawn();
        Move current = move;
        if (current != null && !forced && Objects.equals(current.target, target) && current.step.isSameAs(step)) {
            return current.settled;
        }
        long now = slot.context.now();
        long deadline = current != null
                ? current.deadline
                : now + slot.pipeline.engine().limits().drainTime().toNanos();
        cancelMove();
        if (slot.isBroken() || (!draining && Objects.equals(driver, target) && slot.step.isSameAs(step))) {
            slot.step = step;
            return CompletableFuture.completedFuture(Optional.empty());
        }
        Move next = new Move(target, step, forced ? now : deadline);
        move = next;
        try {
            if (target != null) {
                Options options = target.bind(step, slot.pipeline.framing());
                if (slot.stage != null && !forced && !target.equals(driver)) {
                    prepare(next, target, options);
                }
            }
        } catch (ChannelException e) {
            callOff(next, e);
        }
        advance();
        return next.settled;
    }

    /** Carries on with a change that is under way, or with the wait for a driver. */
    void advance() {
        Move current = move;
        if (current != null) {
            proceed(current);
        }
        if (slot.stage == null && !slot.isBroken()) {
            Duration wait = slot.pipeline.engine().limits().driverWait();
            if (slot.pipeline.owner.reached(since + wait.toNanos())) {
                slot.pipeline.fate.missedDriver = true;
                String reason = "no driver could take it over within " + Units.format(wait);
                slot.fail(slot.step.failure(new ChannelException(ErrorCode.UNAVAILABLE, reason)));
            }
        }
    }

    /**
     * Deals with a bug in the stage, and tells whether the slot lives on: with its predecessor, or waiting until the earlier
     * build has been deployed again.
     *
     * @param harmless whether no byte moved in the call that threw
     */
    boolean recover(ChannelException failure, boolean harmless) {
        Entry failed = driver;
        boolean recent = slot.context.now() - since <= Probation.LENGTH;
        Entry earlier = recent && predecessor != null && !predecessor.isWithdrawn() ? predecessor : null;
        if (failed == null || (!breaksDown(failed, failure) && earlier == null) || !harmless) {
            return false;
        }
        failed.refuse(String.valueOf(failure.getMessage()));
        cancelMove();
        try {
            requireNonNull(slot.stage).leave(true);
        } catch (IOException | RuntimeException | Error again) {
            LOG.log(Level.DEBUG, "a failed stage could not leave either", slot.step.failure(again));
        }
        vacate();
        failed.stageEnded();
        return earlier == null || tryInstall(earlier, slot.step);
    }

    void close(boolean abort) {
        cancelMove();
        Stage stage = slot.stage;
        Entry last = driver;
        if (stage != null && last != null) {
            try {
                stage.close(abort);
            } catch (IOException | RuntimeException | Error e) {
                LOG.log(Level.DEBUG, "closing a stage failed", slot.step.failure(e));
            }
            vacate();
            last.stageEnded();
        }
    }

    /** Gives the build up for this bug if it is on probation, and tells whether it was. */
    private boolean breaksDown(Entry build, ChannelException failure) {
        return !slot.pipeline.owner.isTrial() && build.breakDown(String.valueOf(failure.getMessage()));
    }

    private void prepare(Move next, Entry target, Options options) throws ChannelException {
        try {
            next.preparation = target.driver()
                    .prepare(options, slot.context.state().copy())
                    .map(work -> OffloadedJob.start(slot.pipeline.owner, work))
                    .orElse(null);
        } catch (RuntimeException | Error e) {
            throw next.step.failure(e);
        }
    }

    private void proceed(Move current) {
        boolean overdue = slot.pipeline.owner.reached(current.deadline);
        OffloadedJob<AutoCloseable> preparation = current.preparation;
        // Asked first and once, since the job may succeed at any moment, and that must not pass for a failure.
        boolean prepared = preparation == null || preparation.isDone();
        if (preparation != null && !(prepared && preparation.hasSucceeded())) {
            if (prepared || overdue) {
                callOff(current, current.step.failure(preparation.failure()));
                advance();
            }
            return;
        }
        Stage stage = slot.stage;
        try {
            draining = stage != null && !stage.leave(overdue) && !overdue;
        } catch (IOException | RuntimeException | Error e) {
            slot.fail(slot.step.failure(e));
            return;
        }
        if (!draining) {
            move = null;
            current.settled.complete(succeed(current));
        }
        current.settled.complete(Optional.empty());
    }

    /** The stage has left: makes its successor, or else the predecessor again, or else parks. */
    private Optional<ChannelException> succeed(Move current) {
        Entry old = driver;
        if (old != null) {
            vacate();
        }
        slot.pipeline.owner.moves++;
        try {
            if (current.target != null) {
                install(current.target, current.step, current.preparation == null ? null : current.preparation.claim());
                predecessor = current.target.equals(old) ? null : old;
            } else {
                slot.step = current.step;
            }
            return Optional.empty();
        } catch (ChannelException e) {
            if (!resumable && !requireNonNull(current.target).isBeingRolledBack()) {
                slot.fail(e);
            } else {
                blame(current, old, e);
                if (old != null && !old.isWithdrawn()) {
                    tryInstall(old, slot.step);
                }
            }
            return Optional.of(e);
        } finally {
            if (old != null) {
                old.stageEnded(); // Only now, so that its bundle stays for as long as it may be needed.
            }
        }
    }

    /** The successor cannot be had. The stage stays, unless its driver is going or it has begun to leave. */
    private void callOff(Move failed, ChannelException failure) {
        blame(failed, driver, failure);
        failed.settled.complete(Optional.of(failure));
        cancelMove();
        if (driver != null && (draining || driver.isWithdrawn())) {
            move = new Move(driver.isWithdrawn() ? null : driver, slot.step, failed.deadline);
        }
    }

    /** A driver is at fault if it cannot do what its predecessor did; not if the options are new. */
    private void blame(Move failed, @Nullable Entry old, ChannelException failure) {
        if (failed.target != null && !failed.target.equals(old) && failed.step.isSameAs(slot.step)) {
            failed.target.refuse(String.valueOf(failure.getMessage()));
        }
    }

    private boolean tryInstall(Entry entry, Step step) {
        try {
            install(entry, step, null);
            return true;
        } catch (ChannelException e) {
            LOG.log(Level.WARNING, "a stage could not go back to its driver: " + e.getMessage());
            return false;
        }
    }

    private void install(Entry entry, Step step, @Nullable AutoCloseable prepared) throws ChannelException {
        Step previous = slot.step;
        State before = slot.context.state().copy();
        slot.step = step;
        slot.context.setPrepared(prepared);
        try {
            Options options = entry.bind(step, slot.pipeline.framing());
            slot.stage = requireNonNull(
                    slot.pipeline.isListener()
                            ? entry.driver().listen(slot.context, options)
                            : entry.driver().create(slot.context, options));
        } catch (IOException | RuntimeException | Error e) {
            ChannelException failure = step.failure(e);
            if (!(e instanceof IOException)) {
                slot.pipeline.fate.metBug = true;
                if (!resumable && breaksDown(entry, failure)) {
                    LOG.log(Level.WARNING, "a driver threw: " + failure.getMessage(), failure.getCause());
                }
            }
            slot.step = previous;
            slot.context.restore(before);
            Resources.close(prepared);
            throw failure;
        } finally {
            slot.context.setPrepared(null);
        }
        driver = entry;
        resumable = true;
        since = slot.context.now();
        entry.stageStarted();
    }

    private void vacate() {
        slot.stage = null;
        slot.context.abandonJobs();
        driver = null;
        predecessor = null;
        draining = false;
        since = slot.context.now();
    }

    private void cancelMove() {
        Move current = move;
        move = null;
        if (current != null) {
            if (current.preparation != null) {
                current.preparation.abandon();
            }
            current.settled.complete(Optional.empty());
        }
    }
}
