package io.patchbay.deployer;

import static java.lang.System.Logger.Level.INFO;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import io.patchbay.api.admin.Deployer;
import io.patchbay.api.admin.DriverAdmin;
import io.patchbay.api.admin.DriverStatus;
import io.patchbay.api.driver.Spelling;
import io.patchbay.deployer.WatchedFolder.Entry;
import io.patchbay.deployer.WatchedFolder.Listing;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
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

    /** The source of the last refused command, among the names of files. */
    private static final String COMMAND = "/";

    /** What may be left out of a symbolic name. */
    private static final String PREFIX = "io.patchbay.";

    private record Source(String file, String digest) {}

    private final Home home;
    private final DriverAdmin drivers;
    private final WatchedFolder folder;
    private final Poller poller;
    private final Bundles bundles;
    private final Swaps swaps;
    private final Refusals refusals = new Refusals();

    /** By file: the digest of the content that was last deployed or refused. */
    private final Map<String, String> handled = new HashMap<>();

    /** By file, oldest first: the symbolic name of its last content that worked. */
    private final Map<String, String> worked = new LinkedHashMap<>();

    /** By symbolic name: where the running bundle came from, unless from the distribution. */
    private final Map<String, Source> running = new HashMap<>();

    /** Deploys what is in the folder before it returns, so that routes, which start later, find their drivers. */
    @Activate
    public DeployFolder(
            BundleContext context, @Reference DriverAdmin drivers, @Reference ServiceComponentRuntime components) {
        this.drivers = drivers;
        home = Home.of(context);
        folder = new WatchedFolder(
                home.deploy(), name -> name.toLowerCase(Locale.ROOT).endsWith(".jar"), BundleJar.SIZE_LIMIT);
        poller = new Poller("deploy", this::poll);
        bundles = new Bundles(context, drivers, new Proof(context, components));
        swaps = new Swaps(bundles, poller);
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
    public List<DriverStatus> refusals() {
        return refusals.asDrivers(drivers);
    }

    private void poll() throws IOException {
        Listing listing = folder.poll();
        listing.unreadable().forEach((file, reason) -> {
            handled.put(file, "");
            refusals.put(file, null, refused(file, reason));
        });
        // A jar may need what a later one exports, so those refused are tried again while libraries arrive.
        for (boolean again = true; again; ) {
            Set<String> before = new HashSet<>(running.keySet());
            for (Entry file : listing.settled()) {
                if (!file.digest().equals(handled.get(file.name()))) {
                    deployFile(file);
                }
            }
            again = running.keySet().stream()
                    .anyMatch(name ->
                            !before.contains(name) && bundles.whyFixed(name).isPresent());
            if (again) {
                handled.keySet().removeIf(refusals::has);
            }
        }
        Set<String> known = new HashSet<>(handled.keySet());
        known.addAll(worked.keySet());
        known.stream().filter(file -> !listing.present().contains(file)).forEach(this::forget);
        for (Map.Entry<String, Source> bundle : Map.copyOf(running).entrySet()) {
            String name = bundle.getKey();
            if (!name.equals(worked.get(bundle.getValue().file())) && !swaps.isDraining(name)) {
                replaceOrphan(name);
            }
        }
        if (poller.hasFailed()) {
            // Whatever failed the polls, such as a lack of descriptors, may have failed a good jar too.
            handled.keySet().removeIf(refusals::has);
        }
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
            BundleJar read = BundleJar.read(copy);
            jar = read;
            Source current = running.get(read.symbolicName());
            if (swaps.isDraining(read.symbolicName())) {
                return;
            } else if (current != null && current.digest().equals(read.digest())) {
                record(file.name(), read);
            } else {
                requireSwappable(read);
                swaps.run(
                        read,
                        file.path(),
                        () -> record(file.name(), read),
                        reason -> refusals.put(file.name(), read, refused(file.name(), reason)));
            }
        } catch (Refusal e) {
            refusals.put(file.name(), jar, refused(file.name(), Refusal.reasonOf(e)));
        } finally {
            Files.deleteIfExists(copy);
        }
        handled.put(file.name(), file.digest());
    }

    /** Deals with a bundle whose file has gone: an earlier jar of that name takes over, or else the distribution's. */
    private void replaceOrphan(String name) throws IOException {
        List<String> others = filesOf(name);
        if (!others.isEmpty()) {
            String newest = others.get(others.size() - 1);
            worked.remove(newest);
            handled.remove(newest);
            return;
        }
        try {
            LOG.log(INFO, withdraw(name, () -> {}));
        } catch (Refusal e) {
            refusals.put(name, null, name + " has left deploy/ but runs on until a restart: " + e.getMessage());
        }
        running.remove(name);
    }

    private String deployByCommand(Path source) throws IOException {
        BundleJar jar = null;
        String shown = String.valueOf(source.getFileName());
        // Copying first shows that the folder can be written, before anything is changed.
        Path copy = home.deploy().resolve(".arriving-" + System.nanoTime());
        try {
            WatchedFolder.requireFile(source, BundleJar.SIZE_LIMIT);
            Files.copy(source, copy);
            BundleJar read = BundleJar.read(copy);
            jar = read;
            requireNotDraining(read.symbolicName());
            requireSwappable(read);
            Path kept = home.deploy().resolve(read.symbolicName() + ".jar");
            return swaps.run(read, kept, () -> keep(read, kept), reason -> {
                refusals.put(COMMAND, read, refused(shown, reason));
                copy.toFile().delete();
            });
        } catch (IOException e) {
            Files.deleteIfExists(copy);
            String reason = refused(shown, Refusal.reasonOf(e));
            if (e instanceof Refusal) {
                refusals.put(COMMAND, jar, reason);
            }
            throw new IOException(reason, e);
        }
    }

    private String undeployByCommand(String given) throws IOException {
        String name =
                bundles.named(given).isEmpty() && !bundles.named(PREFIX + given).isEmpty() ? PREFIX + given : given;
        if (bundles.named(name).isEmpty()) {
            List<String> removable = bundles.names().stream()
                    .filter(other -> bundles.whyFixed(other).isEmpty() || running.containsKey(other))
                    .map(other ->
                            other.startsWith(PREFIX) && !given.contains(".") ? other.substring(PREFIX.length()) : other)
                    .toList();
            throw new Refusal(Spelling.unknown("bundle", name, removable));
        }
        requireNotDraining(name);
        Optional<String> fixed = bundles.whyFixed(name);
        if (running.containsKey(name) && fixed.isPresent()) {
            deleteFilesOf(name);
            return fixed.get() + "; it has left deploy/";
        } else if (running.containsKey(name) || refusals.has(name)) {
            try {
                return withdraw(name, () -> deleteFilesOf(name));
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
        Optional<Path> original = inDistribution(name);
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
                        reason -> refusals.put(name, jar, refused("the distribution's " + jar, reason)));
    }

    private Optional<Path> inDistribution(String name) throws IOException {
        if (home.distribution().isPresent()) {
            try (DirectoryStream<Path> jars =
                    Files.newDirectoryStream(home.distribution().get(), "*.jar")) {
                for (Path jar : jars) {
                    if (BundleJar.symbolicNameOf(jar).equals(name)) {
                        return Optional.of(jar);
                    }
                }
            }
        }
        return Optional.empty();
    }

    private void requireSwappable(BundleJar jar) throws Refusal {
        String name = jar.symbolicName();
        Optional<String> fixed = bundles.whyFixed(name);
        if (fixed.isPresent()) {
            throw new Refusal(fixed.get() + " with this jar in "
                    + (running.containsKey(name) ? "deploy/" : "the distribution") + " instead of the old one");
        } else if (jar.library() && !bundles.named(name).isEmpty()) {
            throw new Refusal("it exports packages, and a bundle that does cannot take the place of a driver");
        }
    }

    private void requireNotDraining(String name) throws IOException {
        if (swaps.isDraining(name)) {
            throw new IOException("an earlier build of " + name + " is still draining; try again when it has gone");
        }
    }

    private void keep(BundleJar jar, Path kept) throws IOException {
        String file = kept.getFileName().toString();
        Files.move(jar.path(), kept, ATOMIC_MOVE);
        forget(file);
        deleteFilesOf(jar.symbolicName());
        record(file, jar);
    }

    private void record(String file, BundleJar jar) {
        forget(file);
        handled.put(file, jar.digest());
        worked.put(file, jar.symbolicName());
        running.put(jar.symbolicName(), new Source(file, jar.digest()));
        refusals.clear(jar.symbolicName());
        refusals.clear(COMMAND);
    }

    private void deleteFilesOf(String name) throws IOException {
        for (String file : filesOf(name)) {
            Files.deleteIfExists(home.deploy().resolve(file));
            forget(file);
        }
        running.remove(name);
        refusals.clear(name);
        refusals.clear(COMMAND);
    }

    private List<String> filesOf(String name) {
        return worked.entrySet().stream()
                .filter(file -> file.getValue().equals(name))
                .map(Map.Entry::getKey)
                .toList();
    }

    private void forget(String file) {
        handled.remove(file);
        worked.remove(file);
        refusals.clear(file);
    }

    private static String refused(String what, String reason) {
        return what + " was refused: " + reason;
    }
}
