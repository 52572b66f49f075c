package io.patchbay.itest.soak;

import static java.util.stream.Collectors.joining;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Variant;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** What the container holds while its traffic rests, and the rule by which that is flat. */
record Footprint(long heap, long direct, long metaspace, long threads, long descriptors, List<String> oldLoaders) {
    /** The container's {@code held-limit}. Its pool keeps blocks for reuse, so direct memory can rise by this much. */
    static final int HELD_LIMIT_KIB = 2048;

    /** Allowances are fixed, so the longer a soak is, the smaller the leak that fails it. */
    private static final List<Measure> MEASURES = List.of(
            new Measure("heap, KiB", sample -> sample.heap / 1024, 512),
            new Measure("direct memory, KiB", sample -> sample.direct / 1024, HELD_LIMIT_KIB + 1024),
            new Measure("metaspace, KiB", sample -> sample.metaspace / 1024, 4096),
            new Measure("threads", Footprint::threads, 4),
            new Measure("descriptors", Footprint::descriptors, 2));

    private record Measure(String name, ToLongFunction<Footprint> of, long allowance) {}

    static void installProbe(Container container) throws IOException {
        container.deploy(Variant.around(Probe.class, "test.probe", "org.osgi.framework,org.osgi.framework.wiring")
                .header("Bundle-Activator", Probe.class.getName()));
    }

    static Footprint of(Container container) throws IOException {
        List<String> words =
                List.of(container.shell("soak:sample").succeeded().strip().split(" ", -1));
        long[] numbers = words.stream().limit(4).mapToLong(Long::parseLong).toArray();
        return new Footprint(
                numbers[0],
                numbers[1],
                numbers[2],
                numbers[3],
                container.jvm().descriptors(),
                words.subList(4, words.size()));
    }

    /** What is not flat since the end of the warm-up. */
    List<String> excessOver(Footprint warm) {
        Stream<String> grown = MEASURES.stream()
                .filter(measure -> measure.of.applyAsLong(this) > measure.of.applyAsLong(warm) + measure.allowance)
                .map(Measure::name);
        return Stream.concat(grown, oldLoaders.stream().map(bundle -> "a class loader of " + bundle))
                .toList();
    }

    /** A table of samples, of which the first is from the end of the warm-up. */
    static String table(List<Footprint> samples) {
        StringBuilder text = new StringBuilder(
                "| At rest | After warm-up | Highest | At the end | May grow by |\n|---|--:|--:|--:|--:|\n");
        Measure loaders = new Measure("old class loaders", sample -> sample.oldLoaders.size(), 0);
        for (Measure measure :
                Stream.concat(MEASURES.stream(), Stream.of(loaders)).toList()) {
            long[] values = samples.stream().mapToLong(measure.of).toArray();
            text.append(String.format(
                    Locale.ROOT,
                    "| %s | %,d | %,d | %,d | %,d |%n",
                    measure.name,
                    values[0],
                    Arrays.stream(values).max().orElseThrow(),
                    values[values.length - 1],
                    measure.allowance));
        }
        return text.toString();
    }

    @Override
    public String toString() {
        return MEASURES.stream()
                        .map(measure -> measure.name + " " + measure.of.applyAsLong(this))
                        .collect(joining("; "))
                + "; old class loaders " + oldLoaders;
    }
}
