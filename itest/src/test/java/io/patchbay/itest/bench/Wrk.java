package io.patchbay.itest.bench;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Peers;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** HTTP load from wrk, on one thread. */
final class Wrk {
    private Wrk() {}

    /** Runs it for 3 s. A request that fails, fails the benchmark. */
    static double requestsPerSecond(String url, List<String> options) throws Exception {
        List<String> arguments = new ArrayList<>(options);
        arguments.addAll(List.of("-t1", "-d3s", url));
        String report = Peers.run("wrk", arguments.toArray(String[]::new));
        Matcher rate = Pattern.compile("Requests/sec: +([0-9.]+)").matcher(report);
        assertTrue(rate.find() && !report.contains("Non-2xx") && !report.contains("Socket errors"), report);
        return Double.parseDouble(rate.group(1));
    }
}
