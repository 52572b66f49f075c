package io.patchbay.itest.matrix;

import io.patchbay.api.Framing;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;

/**
 * How to try a layer.
 *
 * @param stage its text in a cell, to which the direction is added
 * @param framing the only one that it accepts, if so
 * @param counterpart the layer for the far end, if it {@linkplain Handshake#NEEDS_PEER needs one}
 * @param remark tells it from the kind's other fixtures
 */
record LayerFixture(
        Function<Trial, String> stage,
        Optional<Framing> framing,
        Effect effect,
        Handshake handshake,
        Optional<Function<Trial, String>> counterpart,
        String remark) {
    /** What a layer does with the data, in the directions to which it applies. */
    enum Effect {
        NONE,
        DOUBLES,
        REORDERS,
        /** It writes it to {@link Trial#copy} too. */
        COPIES
    }

    static LayerFixture of(String stage) {
        return of(trial -> stage);
    }

    static LayerFixture of(Function<Trial, String> stage) {
        return new LayerFixture(stage, Optional.empty(), Effect.NONE, Handshake.NONE, Optional.empty(), "");
    }

    LayerFixture onStreams() {
        return new LayerFixture(stage, Optional.of(Framing.STREAM), effect, handshake, counterpart, remark);
    }

    LayerFixture onPackets() {
        return new LayerFixture(stage, Optional.of(Framing.PACKETS), effect, handshake, counterpart, remark);
    }

    LayerFixture that(Effect done) {
        return new LayerFixture(stage, framing, done, handshake, counterpart, remark);
    }

    LayerFixture with(Handshake first) {
        String words = " that " + first.name().toLowerCase(Locale.ROOT);
        return new LayerFixture(stage, framing, effect, first, counterpart, words);
    }

    LayerFixture against(String role, Function<Trial, String> far) {
        return new LayerFixture(stage, framing, effect, Handshake.NEEDS_PEER, Optional.of(far), " as " + role);
    }
}
