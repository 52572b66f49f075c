package io.patchbay.deployer;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.osgi.framework.BundleContext;

/**
 * The folders that the launcher names in framework properties.
 *
 * @param data where this container may write
 * @param distribution the jars that the container started with, if it has such a folder
 * @param throwAway whether the container only borrows the home's drivers and settings, for one command
 */
record Home(Path conf, Path deploy, Path data, Optional<Path> distribution, boolean throwAway) {
    static Home of(BundleContext context) {
        Path home = folder(context, "io.patchbay.home")
                .orElseThrow(() -> new IllegalStateException("the framework property io.patchbay.home is not set"));
        return new Home(
                home.resolve("conf"),
                home.resolve("deploy"),
                folder(context, "io.patchbay.data").orElse(home.resolve("data")),
                folder(context, "io.patchbay.distribution"),
                Boolean.parseBoolean(context.getProperty("io.patchbay.throwaway")));
    }

    /** Whether a folder is to be read. A container makes its own, but a throw-away one takes the home as it is. */
    boolean has(Path folder) {
        return !throwAway || Files.isDirectory(folder);
    }

    private static Optional<Path> folder(BundleContext context, String property) {
        return Optional.ofNullable(context.getProperty(property)).map(Path::of);
    }
}
