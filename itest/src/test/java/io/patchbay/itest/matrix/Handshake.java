package io.patchbay.itest.matrix;

/** What a layer does before any data flows. */
enum Handshake {
    NONE(false, false),
    /** It sends a text. */
    SENDS(true, false),
    /** It waits for a text that comes unasked. */
    AWAITS(false, true),
    /** It sends a text and waits for the reply. */
    ASKS(true, true),
    /** It speaks its own protocol with a counterpart at the far end. */
    NEEDS_PEER(true, true);

    final boolean sends;
    final boolean awaits;

    Handshake(boolean sends, boolean awaits) {
        this.sends = sends;
        this.awaits = awaits;
    }
}
