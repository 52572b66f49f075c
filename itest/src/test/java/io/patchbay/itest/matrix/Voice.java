package io.patchbay.itest.matrix;

import java.util.Optional;

/**
 * What a handshake can hear from an endpoint.
 *
 * @param request a text that it takes ahead of the data
 * @param reply what it says to that
 * @param greeting what it says unasked
 * @param isPeer whether it has a far end, where the test gives and takes the data
 */
record Voice(String request, Optional<String> reply, Optional<String> greeting, boolean isPeer) {
    /** The test says whatever is needed. Each text is one frame of sound. */
    static final Voice PEER = new Voice("PING", Optional.of("PONG"), Optional.of("HELO"), true);

    static final Voice SILENT = new Voice("PING", Optional.empty(), Optional.empty(), false);

    static Voice replying(String request, String reply) {
        return new Voice(request, Optional.of(reply), Optional.empty(), false);
    }

    Voice withGreeting(String text) {
        return new Voice(request, reply, Optional.of(text), isPeer);
    }
}
