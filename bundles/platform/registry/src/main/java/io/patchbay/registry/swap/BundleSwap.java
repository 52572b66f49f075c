package io.patchbay.registry.swap;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.registry.plan.Entry;
import io.patchbay.registry.plan.Probation;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One bundle's drivers taking the place of others': all of them, or none. Used under the switchboard's lock. */
final class BundleSwap {
    private final CompletableFuture<Void> drained = new CompletableFuture<>();
    private final Roster roster;
    private final long bundleId;
    private final Set<Long> oldBundleIds;
    private final Executor callbacks;
    private final List<Entry> incoming;
    private final List<Entry> outgoing;
    private @Nullable ChannelException failure;
    private boolean complete;

    BundleSwap(Roster roster, long bundleId, Set<Long> oldBundleIds, Executor callbacks) {
        this.roster = roster;
        this.bundleId = bundleId;
        this.oldBundleIds = Set.copyOf(oldBundleIds);
        this.callbacks = callbacks;
        incoming = roster.ofBundles(Set.of(bundleId));
        outgoing = roster.ofBundles(oldBundleIds);
    }

    /** Changes the roster, if the new bundle has some of the old ones' drivers, and all of those that are in use. */
    void begin(Predicate<Entry> inUse, @Nullable CompletableFuture<String> breakdown) throws ChannelException {
        boolean related = outgoing.stream().anyMatch(old -> successorOf(old).isPresent());
        for (Entry old : outgoing) {
            if (!related || successorOf(old).isPresent() || (inUse.test(old) && !old.isBeingRolledBack())) {
                requireSuccessor(old);
            }
        }
        if (breakdown != null && !outgoing.isEmpty()) {
            Probation probation = new Probation(breakdown);
            incoming.forEach(entry -> entry.setProbation(probation));
        }
        roster.unbench(bundleId);
        oldBundleIds.forEach(id -> roster.bench(id, "replaced"));
        oldBundleIds.forEach(roster::tidy);
        outgoing.forEach(entry -> entry.setLeaving(true));
    }

    void undoIfRefused() {
        for (Entry entry : incoming) {
            Optional<Entry.Refusal> refusal = entry.refusal();
            if (failure == null && refusal.isPresent() && outgoing.stream().anyMatch(old -> !old.isWithdrawn())) {
                failure = refused("its " + entry.kind().name() + " could not take over "
                        + refusal.get().reason());
                roster.bench(bundleId, "its bundle could not take over");
                oldBundleIds.forEach(roster::unbench);
                outgoing.forEach(old -> old.setLeaving(false));
            }
        }
    }

    /** Tells whether it is over, one way or the other. It is called when every chain is where it belongs. */
    boolean conclude() {
        ChannelException cause = failure;
        if (cause != null) {
            callbacks.execute(() -> drained.completeExceptionally(cause));
        } else if (outgoing.stream().allMatch(entry -> entry.stages() == 0)) {
            complete = true;
            callbacks.execute(() -> drained.complete(null));
        }
        return cause != null || complete;
    }

    CompletableFuture<Void> outcome() throws ChannelException {
        if (failure != null) {
            throw failure;
        }
        return complete ? CompletableFuture.completedFuture(null) : drained;
    }

    private Optional<Entry> successorOf(Entry old) {
        return incoming.stream()
                .filter(entry -> entry.kind().name().equals(old.kind().name())
                        && entry.name().equals(old.name()))
                .findFirst();
    }

    private void requireSuccessor(Entry old) throws ChannelException {
        String kind = old.kind().name();
        Entry successor = successorOf(old)
                .orElseThrow(() ->
                        refused("it has no driver '" + old.name() + "' for " + kind + ", as the running one has"));
        Optional<String> why = roster.whyUnavailable(successor);
        if (why.isPresent() && roster.whyUnavailable(old).isEmpty()) {
            throw refused("its " + kind + " cannot run here: " + why.get());
        }
    }

    private static ChannelException refused(String reason) {
        return new ChannelException(ErrorCode.UNAVAILABLE, reason);
    }
}
