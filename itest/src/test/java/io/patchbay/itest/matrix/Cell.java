package io.patchbay.itest.matrix;

import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import io.patchbay.api.Kind;
import io.patchbay.api.StageSpec;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.driver.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** One layer on one endpoint in one place, with the rules that say what must become of it. */
record Cell(Endpoint endpoint, Layer layer, Place place) {
    /**
     * An endpoint's driver in one of its modes.
     *
     * @param mode the kind, with the options that select the driver and the mode
     */
    record Endpoint(Driver driver, StageSpec mode, EndpointFixture fixture) {
        boolean listens() {
            return driver.declaration().role() == Kind.Role.LISTENER;
        }
    }

    /**
     * A layer in one of its forms.
     *
     * @param form the kind, with the options that select the driver and the direction
     */
    record Layer(StageSpec form, LayerFixture fixture) {
        boolean appliesTo(Direction way) {
            return Units.choice(Direction.class, form.options().getOrDefault("dir", "both"))
                    .includes(way);
        }
    }

    /** The reasons for which it must be refused, given the shape that its driver declares. Any one of them will do. */
    List<String> refusals(Shape shape) {
        List<String> reasons = new ArrayList<>();
        endpoint.fixture.refusal().ifPresent(reasons::add);
        if (endpoint.listens() && place == Place.TO) {
            reasons.add("only from may listen");
        }
        if (place.used != Direction.BOTH && !shape.direction().includes(place.used)) {
            reasons.add("nothing could flow");
        }
        layer.fixture
                .framing()
                .filter(needed -> needed != shape.framing().orElse(Framing.STREAM))
                .ifPresent(needed -> reasons.add(needed == Framing.STREAM ? "needs a stream" : "needs packets"));
        if (layer.fixture.handshake().sends && !shape.direction().includes(Direction.WRITE)) {
            reasons.add("this endpoint can only be read");
        }
        if (layer.fixture.handshake().awaits && !shape.direction().includes(Direction.READ)) {
            reasons.add("this endpoint can only be written");
        }
        if (layer.fixture.handshake() == Handshake.NEEDS_PEER && !shape.hasPeer()) {
            reasons.add("needs a peer");
        }
        return reasons;
    }

    /** Whether the chain is a route's {@code from}, if it is in one. */
    boolean isFrom() {
        return place == Place.FROM || place == Place.SOURCE || (place == Place.SINK && endpoint.listens());
    }

    /** False if the layer waits for a text that the endpoint never says. */
    boolean isAnswered() {
        Voice voice = endpoint.fixture.voice();
        return switch (layer.fixture.handshake()) {
            case NONE, SENDS, NEEDS_PEER -> true;
            case AWAITS -> voice.greeting().isPresent();
            case ASKS -> voice.reply().isPresent();
        };
    }

    /** The text that the layer sends ahead of the data. */
    String sent() {
        Handshake handshake = layer.fixture.handshake();
        return handshake == Handshake.SENDS || handshake == Handshake.ASKS
                ? endpoint.fixture.voice().request()
                : "";
    }

    /** The text that the layer waits for ahead of the data. */
    String awaited() {
        Voice voice = endpoint.fixture.voice();
        return switch (layer.fixture.handshake()) {
            case AWAITS -> voice.greeting().orElse("never");
            case ASKS -> voice.reply().orElse("never");
            case NONE, SENDS, NEEDS_PEER -> "";
        };
    }

    @Override
    public String toString() {
        return place.name().toLowerCase(Locale.ROOT) + ": " + endpoint.mode + " | " + layer.form
                + layer.fixture.remark();
    }
}
