package io.patchbay.deployer;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The builds that a bundle can go back to: the distribution's, and copies of deployed ones, whose files may be overwritten. */
final class EarlierBuilds {
    private final Path copies;
    private final Optional<Path> distribution;

    /** By the copy of a build, that of the build which it was to replace. */
    private final Map<Path, Path> predecessors = new HashMap<>();

    EarlierBuilds(Home home) {
        copies = home.data().resolve("cache/builds");
        distribution = home.distribution();
    }

    /**
     * Copies a jar that is about to be deployed. Of the other copies of its bundle, those of the running build and of the one
     * before that stay.
     *
     * @param running the digest of the deployed build that it is to replace
     */
    void remember(BundleJar jar, Optional<String> running) throws IOException {
        String name = jar.symbolicName();
        Optional<Path> current = running.map(digest -> copyOf(name, digest));
        List<Path> needed = Stream.concat(current.stream(), current.map(predecessors::get).stream())
                .toList();
        try (DirectoryStream<Path> all = Files.newDirectoryStream(Files.createDirectories(copies), name + "@*")) {
            for (Path copy : all) {
                if (!needed.contains(copy)) {
                    Files.delete(copy);
                    predecessors.remove(copy);
                }
            }
        }
        Path copy = copyOf(name, jar.digest());
        if (!copy.equals(current.orElse(null))) {
            Files.copy(jar.path(), copy, StandardCopyOption.REPLACE_EXISTING);
            predecessors.remove(copy);
            current.filter(Files::exists).ifPresent(earlier -> predecessors.put(copy, earlier));
        }
    }

    /** The deployed build that a jar replaced; empty if that was the distribution's. */
    Optional<Path> before(BundleJar jar) {
        return Optional.ofNullable(predecessors.get(copyOf(jar.symbolicName(), jar.digest())));
    }

    Optional<Path> inDistribution(String name) throws IOException {
        if (distribution.isPresent()) {
            try (DirectoryStream<Path> jars = Files.newDirectoryStream(distribution.get(), "*.jar")) {
                for (Path jar : jars) {
                    if (BundleJar.symbolicNameOf(jar).equals(name)) {
                        return Optional.of(jar);
                    }
                }
            }
        }
        return Optional.empty();
    }

    private Path copyOf(String name, String digest) {
        return copies.resolve(name + "@" + digest + ".jar");
    }
}
