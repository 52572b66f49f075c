package io.patchbay.deployer;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** What has become of each jar in {@code deploy/}, and which of them each running bundle came from. */
final class Inventory {
    /**
     * The file that a bundle came from.
     *
     * @param digest of the jar that runs
     * @param substitute whether that is an earlier build, as the file's own was rolled back
     */
    record Source(String file, String digest, boolean substitute) {
        @Override
        public String toString() {
            return (substitute ? "in the place of" : "from") + " deploy/" + file;
        }
    }

    private final Path folder;
    private final Refusals refusals;

    /** By file: the digest of the content that was last deployed or refused. */
    private final Map<String, String> handled = new HashMap<>();

    /** By file, oldest first: the symbolic name of its last content that worked. */
    private final Map<String, String> worked = new LinkedHashMap<>();

    /** By symbolic name, for bundles that are not from the distribution. Any thread may read it. */
    private final Map<String, Source> running = new ConcurrentHashMap<>();

    Inventory(Path folder, Refusals refusals) {
        this.folder = folder;
        this.refusals = refusals;
    }

    Optional<Source> sourceOf(String name) {
        return Optional.ofNullable(running.get(name));
    }

    boolean isRunning(BundleJar jar) {
        return sourceOf(jar.symbolicName())
                .filter(source -> source.digest().equals(jar.digest()))
                .isPresent();
    }

    /** The symbolic names of the deployed bundles. */
    Set<String> names() {
        return Set.copyOf(running.keySet());
    }

    boolean isHandled(String file, String digest) {
        return digest.equals(handled.get(file));
    }

    void setHandled(String file, String digest) {
        handled.put(file, digest);
    }

    /** Has the next poll try each refused jar again. */
    void reconsiderRefused() {
        handled.keySet().removeIf(refusals::has);
    }

    void forgetAllBut(Set<String> present) {
        Set<String> gone = new HashSet<>(handled.keySet());
        gone.addAll(worked.keySet());
        gone.removeAll(present);
        gone.forEach(this::forget);
    }

    /** Whether a bundle runs though its file has gone, or holds another bundle now. */
    boolean isOrphan(String name) {
        return sourceOf(name)
                .filter(source -> !name.equals(worked.get(source.file())))
                .isPresent();
    }

    /** Has the next poll deploy the newest jar that is left of a bundle; false if there is none. */
    boolean reconsiderNewest(String name) {
        List<String> files = filesOf(name);
        if (!files.isEmpty()) {
            String newest = files.get(files.size() - 1);
            worked.remove(newest);
            handled.remove(newest);
        }
        return !files.isEmpty();
    }

    /** The content of that file is running. */
    void record(String file, BundleJar jar) {
        forget(file);
        handled.put(file, jar.digest());
        worked.put(file, jar.symbolicName());
        running.put(jar.symbolicName(), new Source(file, jar.digest(), false));
        refusals.clear(jar.symbolicName());
        refusals.clear(Refusals.COMMAND);
    }

    /** A jar runs in place of that file, until the file is changed or removed. */
    void substitute(String file, BundleJar jar) {
        running.put(jar.symbolicName(), new Source(file, jar.digest(), true));
    }

    /** Moves a running jar to where the next start will find it, in the place of earlier ones of its bundle. */
    void keep(BundleJar jar) throws IOException {
        Path kept = placeFor(jar);
        String file = kept.getFileName().toString();
        Files.move(jar.path(), kept, StandardCopyOption.ATOMIC_MOVE);
        forget(file);
        delete(jar.symbolicName());
        record(file, jar);
    }

    /** A hidden place in the folder for a jar on its way to {@link #keep}. */
    Path arrival() {
        return folder.resolve(".arriving-" + System.nanoTime());
    }

    /** Where {@link #keep} puts a jar. */
    Path placeFor(BundleJar jar) {
        return folder.resolve(jar.symbolicName() + ".jar");
    }

    /** Deletes every jar of a bundle. */
    void delete(String name) throws IOException {
        for (String file : filesOf(name)) {
            Files.deleteIfExists(folder.resolve(file));
            forget(file);
        }
        disown(name);
        refusals.clear(name);
        refusals.clear(Refusals.COMMAND);
    }

    /** The bundle no longer counts as deployed. */
    void disown(String name) {
        running.remove(name);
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
}
