package io.patchbay.itest.matrix;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Direction;
import io.patchbay.api.Kind;
import io.patchbay.api.StageSpec;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Makes the cells from what the drivers declare. */
final class Catalog {
    private Catalog() {}

    /** Every layer in each direction on every endpoint in each mode, in each place. It fails if any has no fixture. */
    static List<Cell> cells(List<Driver> drivers) {
        List<Cell.Endpoint> endpoints = new ArrayList<>();
        List<Cell.Layer> layers = new ArrayList<>();
        for (Driver driver : drivers) {
            Declaration declared = driver.declaration();
            Kind kind = declared.describe(List.of());
            UnaryOperator<StageSpec> pinned =
                    stage -> declared.driver().equals(kind.name()) ? stage : stage.with("driver", declared.driver());
            if (kind.role() == Kind.Role.LAYER) {
                for (LayerFixture fixture : joined(Fixtures.LAYERS, "LAYERS", kind.name())) {
                    directions(kind).forEach(form -> layers.add(new Cell.Layer(pinned.apply(form), fixture)));
                }
            } else {
                for (StageSpec mode : modes(kind)) {
                    EndpointFixture fixture = joined(Fixtures.ENDPOINTS, "ENDPOINTS", mode.toString());
                    endpoints.add(new Cell.Endpoint(driver, pinned.apply(mode), fixture));
                }
            }
        }
        // Neighbours have different endpoints, so that cells that wait run beside cells that compute.
        return layers.stream()
                .flatMap(layer -> Stream.of(Place.values())
                        .flatMap(place -> endpoints.stream().map(endpoint -> new Cell(endpoint, layer, place))))
                // With no far end, one direction alone has no data to check.
                .filter(cell -> cell.place().used == Direction.BOTH
                        || cell.endpoint().fixture().voice().isPeer())
                .toList();
    }

    /** Each value of {@code mode}, with and without {@code follow}, and with and without a {@code packet} that is optional. */
    static List<StageSpec> modes(Kind kind) {
        Stream<StageSpec> modes = Stream.of(StageSpec.of(kind.name()));
        for (Kind.Parameter option : kind.options()) {
            if (option.name().equals("mode")) {
                modes = modes.flatMap(stage -> choices(option).map(value -> stage.with("mode", value)));
            } else if (option.name().equals("follow")) {
                modes = modes.flatMap(stage -> Stream.of(stage, stage.with("follow", "on")));
            } else if (option.name().equals("packet") && option.defaultValue().isEmpty()) {
                modes = modes.flatMap(stage -> Stream.of(stage, stage.with("packet", "1KiB")));
            }
        }
        return modes.toList();
    }

    /** The layer with no {@code dir}, and with each value but the default. */
    private static Stream<StageSpec> directions(Kind kind) {
        StageSpec plain = StageSpec.of(kind.name());
        return Stream.concat(
                Stream.of(plain),
                kind.options().stream()
                        .filter(option -> option.name().equals("dir"))
                        .flatMap(option -> choices(option)
                                .filter(value -> !option.defaultValue().equals(Optional.of(value))))
                        .map(value -> plain.with("dir", value)));
    }

    private static Stream<String> choices(Kind.Parameter option) {
        return Stream.of(option.type().split("\\|", -1));
    }

    private static <T> T joined(Map<String, T> fixtures, String table, String key) {
        assertTrue(
                fixtures.containsKey(key),
                () -> "'" + key + "' has not joined the matrix; add an entry with that key to " + table + " in "
                        + Fixtures.class.getName() + ", like that of the kind that is most similar");
        return fixtures.get(key);
    }
}
