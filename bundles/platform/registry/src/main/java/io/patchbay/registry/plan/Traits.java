package io.patchbay.registry.plan;

import io.patchbay.api.driver.Declaration;
import java.util.List;

/** What a kind's {@link Declaration} says of how its stages open. */
record Traits(boolean handshake, boolean reopenable, boolean singleUse) {
    static final Traits PLAIN = new Traits(false, true, false);

    static Traits of(Declaration declaration) {
        return new Traits(
                declaration.hasHandshake(),
                declaration.canReopen(),
                declaration.describe(List.of()).singleUse());
    }
}
