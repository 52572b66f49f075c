package io.patchbay.api.driver;

import static io.patchbay.api.Channel.NOT_NOW;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/** A stage that yields connections and carries no data. It is handed over like any other. */
@ConsumerType
public interface ListenerStage extends Stage {
    /**
     * Takes one waiting connection, as the state from which {@link Driver#create} will make its endpoint. If there is
     * none it asks the context for a turn. An {@link IOException}, such as for lack of descriptors, is reported and the
     * call is tried again later.
     */
    Optional<State> accept() throws IOException;

    /**
     * Takes no more connections, and tells whether it can be closed now. A listener whose connections depend on it, as sessions
     * on one datagram socket do, answers false until they have closed. It then keeps getting turns, must ask for one when the
     * answer changes, and is asked again in each. It may still be closed at any time.
     */
    default boolean retire() throws IOException {
        return true;
    }

    /** Where it listens, for status. */
    String address() throws IOException;

    @Override
    default int read(ByteBuffer into) {
        return NOT_NOW;
    }

    @Override
    default int write(ByteBuffer from) {
        return NOT_NOW;
    }

    @Override
    default boolean finish() {
        return true;
    }
}
