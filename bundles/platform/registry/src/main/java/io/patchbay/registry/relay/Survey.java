package io.patchbay.registry.relay;

import io.patchbay.api.admin.RouteStatus;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.loop.Loop;
import io.patchbay.registry.loop.Waits;
import io.patchbay.registry.plan.Plan;
import io.patchbay.registry.plan.Tally;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the connections of a route hold and wait for, gathered from their loops. Thread-safe. */
final class Survey {
    private final Map<Tally, Long> held = new ConcurrentHashMap<>();
    private final Map<Tally, Long> draining = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable Verdict> obstacle = new AtomicReference<>();

    static Survey of(Ledger ledger, Duration patience) {
        Survey survey = new Survey();
        Map<Loop, List<Junction>> byLoop = ledger.junctions.stream().collect(Collectors.groupingBy(Junction::loop));
        Waits.forAll(
                byLoop.entrySet().stream()
                        .map(each -> each.getKey().submit(() -> survey.visit(each.getValue())))
                        .toList(),
                patience);
        return survey;
    }

    /** What some connection is waiting for. */
    Optional<Verdict> obstacle() {
        return Optional.ofNullable(obstacle.get());
    }

    Stream<RouteStatus.StageStatus> stages(String side, Plan plan) {
        return plan.steps().stream().map(step -> {
            Map<String, Long> counters = step.tally().snapshot();
            long bytes = held.getOrDefault(step.tally(), 0L);
            if (bytes > 0 || !step.equals(plan.endpoint())) {
                counters.put("held", bytes);
            }
            Optional.ofNullable(draining.get(step.tally())).ifPresent(count -> counters.put("draining", count));
            return new RouteStatus.StageStatus(side, step.toString(), Collections.unmodifiableMap(counters));
        });
    }

    private boolean visit(List<Junction> junctions) {
        for (Junction junction : junctions) {
            for (Pipeline chain : junction.pipelines()) {
                chain.outlook()
                        .survey(
                                (step, bytes) -> held.merge(step.tally(), bytes, Long::sum),
                                step -> draining.merge(step.tally(), 1L, Long::sum));
                Verdict.of(chain, junction.plan.route().reopens())
                        .filter(Verdict::settled)
                        .ifPresent(obstacle::set);
            }
        }
        return true;
    }
}
