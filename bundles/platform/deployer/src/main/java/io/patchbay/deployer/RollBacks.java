package io.patchbay.deployer;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** Takes builds out again that fail in their first use. */
final class RollBacks {
    private record Breakdown(BundleJar jar, boolean byCommand, String reason) {}

    /** At most one for each swap. Any thread may add to it. */
    private final Queue<Breakdown> breakdowns = new ConcurrentLinkedQueue<>();

    private final boolean throwAway;
    private final Swaps swaps;
    private final Inventory inventory;
    private final EarlierBuilds earlier;
    private final Refusals refusals;

    RollBacks(Home home, Swaps swaps, Inventory inventory, EarlierBuilds earlier, Refusals refusals) {
        this.throwAway = home.throwAway();
        this.swaps = swaps;
        this.inventory = inventory;
        this.earlier = earlier;
        this.refusals = refusals;
    }

    /** What is to be told if that jar breaks down. A throw-away container does not poll, and so rolls nothing back. */
    Optional<Consumer<String>> insurance(BundleJar jar, boolean byCommand) {
        return throwAway
                ? Optional.empty()
                : Optional.of(reason -> breakdowns.add(new Breakdown(jar, byCommand, reason)));
    }

    /** Rolls back each build that has broken down, unless its bundle is in the middle of a swap. */
    void runDue() throws IOException {
        for (Breakdown breakdown : List.copyOf(breakdowns)) {
            if (!swaps.isDraining(breakdown.jar().symbolicName())) {
                rollBack(breakdown);
                breakdowns.remove(breakdown);
            }
        }
    }

    /** Brings back the build before a broken one. What a command put into the folder is undone; a user's own file stays. */
    private void rollBack(Breakdown breakdown) throws IOException {
        BundleJar broken = breakdown.jar();
        String name = broken.symbolicName();
        if (!inventory.isRunning(broken)) {
            return;
        }
        String file = inventory.sourceOf(name).orElseThrow().file();
        String source = breakdown.byCommand() ? Refusals.COMMAND : file;
        String fault = (breakdown.byCommand() ? broken : file) + " broke down in its first use";
        Consumer<String> stays =
                why -> refusals.put(source, broken, fault + " (" + breakdown.reason() + "), and runs on: " + why);
        try {
            Optional<Path> deployed = earlier.before(broken);
            Optional<Path> path = deployed.isPresent() ? deployed : earlier.inDistribution(name);
            BundleJar good = BundleJar.read(path.orElseThrow(() -> new Refusal("the earlier build is not at hand")));
            swaps.run(
                    good,
                    good.path(),
                    () -> {
                        inventory.substitute(file, good);
                        String undone = breakdown.byCommand() ? undoCommand(good, deployed.isPresent()) : "";
                        refusals.put(source, broken, fault + ", and was rolled back: " + breakdown.reason() + undone);
                    },
                    stays,
                    Optional.empty());
        } catch (Refusal e) {
            stays.accept(Refusal.reasonOf(e));
        }
    }

    /** Puts the folder back as it was before a command; and if it cannot, returns a remark that says so. */
    private String undoCommand(BundleJar good, boolean wasDeployed) {
        try {
            if (wasDeployed) {
                inventory.keep(BundleJar.read(Files.copy(good.path(), inventory.arrival())));
            } else {
                inventory.delete(good.symbolicName());
            }
            return "";
        } catch (IOException e) {
            return "; it is still in deploy/: " + Refusal.reasonOf(e);
        }
    }
}
