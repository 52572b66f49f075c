package io.patchbay.deployer;

import static java.lang.System.Logger.Level.WARNING;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.patchbay.api.ChannelException;
import io.patchbay.api.admin.DriverAdmin;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.startlevel.BundleStartLevel;
import org.osgi.framework.startlevel.FrameworkStartLevel;
import org.osgi.framework.wiring.FrameworkWiring;

/** Replaces and removes bundles in the framework, in the order that costs no channel its driver. */
final class Bundles {
    private static final System.Logger LOG = System.getLogger("io.patchbay.deployer");
    private static final Duration REMOVAL_LIMIT = Duration.ofSeconds(10);

    /** A new bundle that has taken over, while the old ones are still installed. */
    final class Swap {
        private final Bundle arriving;
        private final List<Bundle> leaving;
        private final DriverAdmin.Replacement replacement;
        private final CompletableFuture<Void> drained;

        private Swap(Bundle arriving, List<Bundle> leaving, DriverAdmin.Replacement replacement)
                throws ChannelException {
            this.arriving = arriving;
            this.leaving = leaving;
            this.replacement = replacement;
            this.drained =
                    replacement.commit(leaving.stream().map(Bundle::getBundleId).collect(Collectors.toSet()));
        }

        /** Completes when no stage runs the old code, or fails when all are back on it. */
        CompletableFuture<Void> drained() {
            return drained;
        }

        /** Once drained, removes whichever side is no longer in use. */
        void finish() {
            remove(drained.isCompletedExceptionally() ? List.of(arriving) : leaving);
            replacement.close();
        }
    }

    private final BundleContext context;
    private final Bundle framework;
    private final DriverAdmin drivers;
    private final Proof proof;
    private long installs;

    /** Bundles whose own code never let them be removed. Waiting for them again would slow every later swap. */
    private final Set<Bundle> stuck = new HashSet<>();

    Bundles(BundleContext context, DriverAdmin drivers, Proof proof) {
        this.context = context;
        this.framework = context.getBundle(Constants.SYSTEM_BUNDLE_ID);
        this.drivers = drivers;
        this.proof = proof;
    }

    List<Bundle> named(String symbolicName) {
        return Arrays.stream(context.getBundles())
                .filter(bundle -> symbolicName.equals(bundle.getSymbolicName()) && !stuck.contains(bundle))
                .toList();
    }

    List<String> names() {
        return Arrays.stream(context.getBundles())
                .map(bundle -> String.valueOf(bundle.getSymbolicName()))
                .toList();
    }

    /** Why an installed bundle must stay. Drivers have the default start level; what they stand on does not. */
    Optional<String> whyFixed(String symbolicName) {
        int driverLevel = framework.adapt(FrameworkStartLevel.class).getInitialBundleStartLevel();
        for (Bundle bundle : named(symbolicName)) {
            if (bundle.getHeaders("").get(Constants.EXPORT_PACKAGE) != null) {
                return Optional.of(symbolicName + " exports packages, so it cannot be swapped: it needs a restart");
            } else if (bundle.adapt(BundleStartLevel.class).getStartLevel() != driverLevel) {
                return Optional.of(symbolicName + " is part of the core, which cannot be swapped: it needs a restart");
            }
        }
        return Optional.empty();
    }

    /**
     * Installs a jar beside the bundles of its name, proves it and moves their channels to it.
     *
     * @param origin where a plain {@code Bundle.update} is to find the jar
     * @param onBreakdown see {@link DriverAdmin.Replacement#insure}
     * @throws Refusal if it does not work; it has then been removed again
     */
    Swap swapIn(BundleJar jar, Path origin, Optional<Consumer<String>> onBreakdown) throws IOException {
        List<Bundle> leaving = named(jar.symbolicName());
        Bundle arriving = install(jar, origin);
        DriverAdmin.Replacement replacement = drivers.expect(arriving.getBundleId());
        try {
            proof.run(arriving);
            if (onBreakdown.isPresent()) {
                var unused = replacement.insure().thenAccept(onBreakdown.get());
            }
            return new Swap(arriving, leaving, replacement);
        } catch (IOException | RuntimeException e) {
            remove(List.of(arriving));
            replacement.close();
            throw new Refusal(Refusal.reasonOf(e), e);
        }
    }

    /** Uninstalls and refreshes, which frees the class loaders. A bundle that hangs is left to a thread of its own. */
    void remove(List<Bundle> leaving) {
        if (leaving.isEmpty()) {
            return;
        }
        CountDownLatch refreshed = new CountDownLatch(1);
        Thread thread = new Thread(
                () -> {
                    leaving.forEach(Bundles::uninstall);
                    framework.adapt(FrameworkWiring.class).refreshBundles(leaving, event -> refreshed.countDown());
                },
                "patchbay-uninstall");
        thread.setDaemon(true);
        thread.start();
        try {
            if (!refreshed.await(REMOVAL_LIMIT.toMillis(), MILLISECONDS)) {
                stuck.addAll(leaving);
                LOG.log(WARNING, leaving + " did not stop within " + REMOVAL_LIMIT.toSeconds() + " s");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private Bundle install(BundleJar jar, Path origin) throws IOException {
        // Given a location that it knows, the framework would return the old bundle.
        String location;
        do {
            location = origin.toUri() + "#" + ++installs;
        } while (context.getBundle(location) != null);
        try (InputStream in = Files.newInputStream(jar.path())) {
            return context.installBundle(location, in);
        } catch (BundleException | IllegalArgumentException e) {
            if (e.getCause() instanceof IOException trouble) {
                // The jar has been read whole already, so this is the host's fault, and it may pass.
                throw new IOException("the framework cannot store it: " + Refusal.reasonOf(trouble), e);
            }
            throw new Refusal(
                    "it cannot be installed: " + e.getMessage() + (e.getCause() == null ? "" : " " + e.getCause()), e);
        }
    }

    private static void uninstall(Bundle bundle) {
        try {
            if (bundle.getState() != Bundle.UNINSTALLED) {
                bundle.uninstall();
            }
        } catch (BundleException | IllegalStateException e) {
            LOG.log(WARNING, "cannot uninstall " + bundle, e);
        }
    }
}
