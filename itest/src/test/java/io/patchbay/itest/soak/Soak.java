package io.patchbay.itest.soak;

import io.patchbay.itest.harness.Scratch;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;

/** The soak command: prints a report, and exits with 1 after a fault. */
public final class Soak {
    private static final int SWAPS_A_MINUTE = 50;

    private Soak() {}

    public static void main(String[] arguments) throws Exception {
        Map<String, Integer> given = new HashMap<>();
        Map<String, Integer> limits = Map.of("--minutes", 600, "--swaps", 100_000, "--seed", 999_999_999);
        for (int i = 0; i < arguments.length; i += 2) {
            int value = i + 1 < arguments.length && arguments[i + 1].matches("[0-9]{1,9}")
                    ? Integer.parseInt(arguments[i + 1])
                    : 0;
            if (value < 1 || value > limits.getOrDefault(arguments[i], 0)) {
                System.err.println("usage: itest/soak [--minutes 1..600] [--swaps 1..100000] [--seed 1..999999999]");
                System.exit(2);
            }
            given.put(arguments[i], value);
        }
        int minutes = given.getOrDefault("--minutes", 20);
        Schedule schedule = new Schedule(
                Duration.ofMinutes(minutes),
                given.getOrDefault("--swaps", minutes * SWAPS_A_MINUTE),
                given.getOrDefault("--seed", new Random().nextInt(1, 1_000_000)));

        Scratch scratch = Scratch.named("patchbay-soak");
        Report report = SoakRun.perform(schedule, scratch.folder(), System.err::println);
        System.out.print(report);
        if (report.hasFaults()) {
            System.out.println("The container's home, log, threads and heap are in " + scratch.folder());
            System.exit(1);
        }
        scratch.close();
    }
}
