package io.patchbay.itest.matrix;

import java.util.Optional;

/**
 * How to try an endpoint in one of its modes.
 *
 * @param refusal why this mode is refused whatever the layer, if it is
 */
record EndpointFixture(Setup setup, Host host, Voice voice, Optional<String> refusal) {
    /** Makes what the endpoint needs around it, such as a file or a server, for one cell. */
    interface Setup {
        Prepared prepare(Trial trial) throws Exception;
    }

    /** Moves and checks the data once the chain has been started, and sees it to its end. */
    interface Exchange {
        void run() throws Exception;
    }

    /**
     * An endpoint that is ready to be opened.
     *
     * @param stage its text, to which the options of the mode are added
     */
    record Prepared(String stage, Exchange exchange) {}

    static EndpointFixture of(Setup setup) {
        return new EndpointFixture(setup, Host.PLAIN, Voice.PEER, Optional.empty());
    }

    EndpointFixture on(Host needed) {
        return new EndpointFixture(setup, needed, voice, refusal);
    }

    EndpointFixture with(Voice own) {
        return new EndpointFixture(setup, host, own, refusal);
    }

    EndpointFixture refused(String reason) {
        return new EndpointFixture(setup, host, voice, Optional.of(reason));
    }
}
