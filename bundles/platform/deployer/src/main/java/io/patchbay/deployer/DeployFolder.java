package io.patchbay.deployer;

import static java.lang.System.Logger.Level.INFO;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import io.patchbay.api.admin.Deployer;
import io.patchbay.api.admin.DriverAdmin;
import io.patchbay.api.admin.DriverStatus;
import io.patchbay.api.driver.Spelling;
import io.patchbay.deployer.WatchedFolder.Entry;
import io.patchbay.deployer.WatchedFolder.Listing;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.runtime.ServiceComponentRuntime;

/**
 * Keeps the running bundles equal to the distribution's, overlaid with the jars in {@code deploy/} that work. Its state
 * belongs to the poller's thread.
 */
@Component(immediate = true)
public final class DeployFolder implements Deployer {
    private static final System.Logger LOG = System.getLogger("io.patchbay.deployer");

    /** What may be left out of a symbolic name. */
    private static final String PREFIX = "io.patchbay.";

    private final Home home;
    private final DriverAdmin drivers;
    private final WatchedFolder folder;
    private final Poller poller;
    private final Bundles bundles;
    private final Swaps swaps;
    private final Refusals refusals = new Refusals();
    private final Inventory inventory;
    private final EarlierBuilds earlier;
    private final RollBacks rollBacks;

    /** Deploys what is in the folder before it returns, so that routes, which start later, find their drivers. */
    @Activate
    public DeployFolder(
            BundleContext context, @Reference DriverAdmin drivers, @Reference ServiceComponentRuntime components) {
        this.drivers = drivers;
        home = Home.of(context);
        folder = new WatchedFolder(
                home.deploy(), name -> name.toLowerCase(Locale.ROOT).matches(".*\\.(jar|cfg)"), BundleJar.SIZE_LIMIT);
        poller = new Poller("deploy", this::poll);
        bundles = new Bundles(context, drivers, new Proof(context, components));
        swaps = new Swaps(bundles, poller);
        inventory = new Inventory(home.deploy(), refusals);
        earlier = new EarlierBuilds(home);
        rollBacks = new RollBacks(home, swaps, inventory, earlier, refusals);
        if (home.has(home.deploy())) {
            poller.pollNow();
        }
        if (!home.throwAway()) {
            poller.start();
        }
    }

    @Deactivate
    void deactivate() {
        poller.close();
    }

    @Override
    public String deploy(Path jar) throws IOException {
        return poller.call(() -> deployByCommand(jar));
    }

    @Override
    public String undeploy(String symbolicName) throws IOException {
        return poller.call(() -> undeployByCommand(symbolicName));
    }

    @Override
    public List<DriverStatus> drivers() {
        return drivers.status().stream()
                .map(driver -> inventory
                        .sourceOf(driver.bundle())
                        .map(source -> driver.withReason(driver.reason() + "; " + source))
                        .orElse(driver))
                .toList();
    }

    @Override
    public List<DriverStatus> refusals() {
        return refusals.asDrivers(drivers);
    }

    private void poll() throws IOException {
        rollBacks.runDue();
        Listing listing = folder.poll();
        listing.unreadable().forEach((file, reason) -> {
            inventory.setHandled(file, "");
            refusals.put(file, null, refused(file, reason));
        });
        // A jar may need what a later one exports.
        while (deployChanged(listing.settled())) {
            inventory.reconsiderRefused();
        }
        inventory.forgetAllBut(listing.present());
        for (String name : inventory.names()) {
            if (inventory.isOrphan(name) && !swaps.isDraining(name) && !inventory.reconsiderNewest(name)) {
                withdrawOrphan(name);
            }
        }
        if (poller.hasFailed()) {
            // Whatever failed the polls, such as a lack of descriptors, may have failed a good jar too.
            inventory.reconsiderRefused();
        }
    }

    /** Tells whether a library has arrived. */
    private boolean deployChanged(List<Entry> files) throws IOException {
        Set<String> before = inventory.names();
        for (Entry file : files) {
            if (!inventory.isHandled(file.name(), file.digest())) {
                deployFile(file);
            }
        }
        return inventory.names().stream()
                .anyMatch(
                        name -> !before.contains(name) && bundles.whyFixed(name).isPresent());
    }

    private void deployFile(Entry file) throws IOException {
        BundleJar jar = null;
        Path copy = home.data().resolve("staged.jar");
        try {
            // The file may change again while it is checked and installed.
            Files.copy(file.path(), copy, REPLACE_EXISTING);
            if (!Digest.of(copy).equals(file.digest())) {
                return;
            }
            if (file.name().toLowerCase(Locale.ROOT).endsWith(".cfg")) {
                throw new Refusal("routes and other configurations belong in conf/");
            }
            BundleJar read = BundleJar.read(copy);
            jar = read;
            if (swaps.isDraining(read.symbolicName())) {
                return;
            } else if (inventory.isRunning(read)) {
                inventory.record(file.name(), read);
            } else {
                admit(read);
                swaps.run(
                        read,
                        file.path(),
                        () -> inventory.record(file.name(), read),
                        reason -> refusals.put(file.name(), read, refused(file.name(), reason)),
                        rollBacks.insurance(read, false));
            }
        } catch (Refusal e) {
            refusals.put(file.name(), jar, refused(file.name(), Refusal.reasonOf(e)));
        } finally {
            Files.deleteIfExists(copy);
        }
        inventory.setHandled(file.name(), file.digest());
    }

    private void withdrawOrphan(String name) throws IOException {
        try {
            LOG.log(INFO, withdraw(name, () -> {}));
        } catch (Refusal e) {
            refusals.put(name, null, name + " has left deploy/ but runs on until a restart: " + e.getMessage());
        }
        inventory.disown(name);
    }

    private String deployByCommand(Path source) throws IOException {
        BundleJar jar = null;
        String shown = String.valueOf(source.getFileName());
        // Copying first shows that the folder can be written, before anything is changed.
        Path copy = inventory.arrival();
        try {
            WatchedFolder.requireFile(source, BundleJar.SIZE_LIMIT);
            Files.copy(source, copy);
            BundleJar read = BundleJar.read(copy);
            jar = read;
            requireNotDraining(read.symbolicName());
            admit(read);
            return swaps.run(
                    read,
                    inventory.placeFor(read),
                    () -> inventory.keep(read),
                    reason -> {
                        refusals.put(Refusals.COMMAND, read, refused(shown, reason));
                        copy.toFile().delete();
                    },
                    rollBacks.insurance(read, true));
        } catch (IOException e) {
            Files.deleteIfExists(copy);
            String reason = refused(shown, Refusal.reasonOf(e));
            if (e instanceof Refusal && Files.isRegularFile(source)) {
                refusals.put(Refusals.COMMAND, jar, reason);
            }
            throw new IOException(reason, e);
        }
    }

    private String undeployByCommand(String given) throws IOException {
        String name =
                bundles.named(given).isEmpty() && !bundles.named(PREFIX + given).isEmpty() ? PREFIX + given : given;
        Set<String> deployed = inventory.names();
        if (bundles.named(name).isEmpty()) {
            List<String> removable = bundles.names().stream()
                    .filter(other -> bundles.whyFixed(other).isEmpty() || deployed.contains(other))
                    .map(other ->
                            other.startsWith(PREFIX) && !given.contains(".") ? other.substring(PREFIX.length()) : other)
                    .toList();
            throw new Refusal(Spelling.unknown("bundle", name, removable));
        }
        requireNotDraining(name);
        Optional<String> fixed = bundles.whyFixed(name);
        if (deployed.contains(name) && fixed.isPresent()) {
            inventory.delete(name);
            return fixed.get() + "; it has left deploy/";
        } else if (deployed.contains(name) || refusals.has(name)) {
            try {
                return withdraw(name, () -> inventory.delete(name));
            } catch (Refusal e) {
                throw new Refusal(name + " stays, as the distribution's build cannot take over: " + e.getMessage(), e);
            }
        } else if (fixed.isPresent()) {
            throw new Refusal(fixed.get() + " with a distribution that lacks it");
        }
        bundles.remove(bundles.named(name));
        return name + " is removed; it is part of the distribution, so the next start brings it back";
    }

    /** Takes a deployed bundle out, in favour of the distribution's if there is one. */
    private String withdraw(String name, Swaps.Sequel sequel) throws IOException {
        Optional<String> fixed = bundles.whyFixed(name);
        if (fixed.isPresent()) {
            throw new Refusal(fixed.get());
        }
        Optional<Path> original = earlier.inDistribution(name);
        if (original.isEmpty()) {
            bundles.remove(bundles.named(name));
            sequel.run();
            return name + " is removed";
        }
        BundleJar jar = BundleJar.read(original.get());
        return "the distribution's "
                + swaps.run(
                        jar,
                        jar.path(),
                        sequel,
                        reason -> refusals.put(name, jar, refused("the distribution's " + jar, reason)),
                        Optional.empty());
    }

    /** Refuses a jar that cannot be swapped in, and otherwise makes ready to roll it back. */
    private void admit(BundleJar jar) throws IOException {
        String name = jar.symbolicName();
        Optional<String> running = inventory.sourceOf(name).map(Inventory.Source::digest);
        Optional<String> fixed = bundles.whyFixed(name);
        if (fixed.isPresent()) {
            throw new Refusal(fixed.get() + " with this jar in "
                    + (running.isPresent() ? "deploy/" : "the distribution") + " instead of the old one");
        } else if (jar.library() && !bundles.named(name).isEmpty()) {
            throw new Refusal("it exports packages, and a bundle that does cannot take the place of a driver");
        }
        earlier.remember(jar, running);
    }

    private void requireNotDraining(String name) throws IOException {
        if (swaps.isDraining(name)) {
            throw new IOException("an earlier build of " + name + " is still draining; try again when it has gone");
        }
    }

    private static String refused(String what, String reason) {
        return what + " was refused: " + reason;
    }
}
