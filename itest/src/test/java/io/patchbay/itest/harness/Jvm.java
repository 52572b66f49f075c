package io.patchbay.itest.harness;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What another JVM holds on to, as {@code jcmd} and {@code /proc} tell it. */
public record Jvm(long pid) {
    /** The command that starts a JVM like this one. */
    public static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin/java").toString();

    /** A class path of only the jars or folders that these classes come from. */
    public static String classPathOf(Class<?>... types) throws URISyntaxException {
        List<String> places = new ArrayList<>();
        for (Class<?> type : types) {
            places.add(Path.of(type.getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    .toString());
        }
        return String.join(File.pathSeparator, places);
    }

    /** Waits until every build of a package but one has been collected. */
    public void awaitOneBuildOf(String packageName) throws Exception {
        Await.until(
                "one build of " + packageName + " is loaded", () -> loadersOf(packageName), loaders -> loaders == 1);
    }

    /** After a full collection, how many class loaders still have a class of this package. */
    public long loadersOf(String packageName) throws Exception {
        jcmd("GC.run");
        return Pattern.compile(Pattern.quote(packageName) + "\\.\\w+(?=/)")
                .matcher(jcmd("VM.class_hierarchy"))
                .results()
                .collect(groupingBy(MatchResult::group, counting()))
                .values()
                .stream()
                .max(Long::compare)
                .orElse(0L);
    }

    /** The size of all objects that survive a full collection. */
    public long liveBytes() throws Exception {
        String histogram = jcmd("GC.class_histogram").strip();
        return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
    }

    /** How many objects survive a full collection, of the classes whose names end like this. */
    public long instancesOf(String type) throws Exception {
        return Pattern.compile("(?m)^ *\\d+: +(\\d+) +\\d+ +\\S*" + Pattern.quote(type) + "$")
                .matcher(jcmd("GC.class_histogram"))
                .results()
                .mapToLong(row -> Long.parseLong(row.group(1)))
                .sum();
    }

    /** The name and stack of each Java thread. */
    public List<String> threads() throws Exception {
        return Stream.of(jcmd("Thread.print").split("\n\n", -1))
                .filter(thread -> thread.contains("java.lang.Thread.State"))
                .toList();
    }

    /** How many descriptors are open. */
    public long descriptors() throws IOException {
        try (Stream<Path> open = Files.list(Path.of("/proc/" + pid + "/fd"))) {
            return open.count();
        }
    }

    /** Writes the live objects to a new file. */
    public void dumpHeap(Path file) throws Exception {
        jcmd("GC.heap_dump \"" + file + "\"");
    }

    /** Runs a diagnostic command, and returns its output. */
    public String jcmd(String command) throws Exception {
        String jcmd = Path.of(System.getProperty("java.home"), "bin/jcmd").toString();
        return Child.run(new ProcessBuilder(jcmd, Long.toString(pid), command)).succeeded();
    }
}
