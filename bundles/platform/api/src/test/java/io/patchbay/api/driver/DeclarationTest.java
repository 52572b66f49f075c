package io.patchbay.api.driver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.Direction;
import io.patchbay.api.StageSpec;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeclarationTest {
    private static final Option<Duration> TIME = Option.duration("time", "How long.");
    private static final Option<Long> SIZE = Option.size("size", "How much.").orElse("1kB");

    private final Declaration layer =
            Declaration.layer("hold", "Holds.").withArgument(TIME).withOptions(SIZE);

    @Test
    void optionsAddUp() {
        Options options = layer.withOptions(Option.DIRECTION)
                .read(StageSpec.of("hold", "1s").with("dir", "read"));
        assertEquals(1000, options.get(SIZE));
        assertEquals(Direction.READ, options.get(Option.DIRECTION));
    }

    @ParameterizedTest
    @ValueSource(strings = {"time", "size", "driver"})
    void aNameIsDeclaredOnce(String name) {
        assertEquals(
                "hold cannot declare " + name + ", which it has already",
                refusal(() -> layer.withOptions(Option.text(name, "Again."))));
    }

    @Test
    void aBadDefaultIsTheAuthorsMistake() {
        assertEquals("the default of time: '5' needs a unit; write 5ms or 5s or 5min", refusal(() -> TIME.orElse("5")));
        assertEquals("the default of size: it must be tiny", refusal(() -> SIZE.mustBe(size -> size < 10, "tiny")));
    }

    @Test
    void anOptionThatMayBeMeantAsTheArgumentIsToldWhereThatGoes() {
        assertEquals(
                "unknown option 'latency'; choose from driver, size; the time goes right after the kind",
                refusal(() -> layer.read(StageSpec.of("hold").with("latency", "1s"))));
        assertEquals(
                "unknown option 'sise'; did you mean 'size'?",
                refusal(() -> layer.read(StageSpec.of("hold").with("sise", "1B"))));
    }

    private static String refusal(Runnable call) {
        return assertThrows(IllegalArgumentException.class, call::run).getMessage();
    }
}
