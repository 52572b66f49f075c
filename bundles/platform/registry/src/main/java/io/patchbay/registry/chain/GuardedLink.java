package io.patchbay.registry.chain;

import io.patchbay.api.driver.Link;
import java.nio.ByteBuffer;
import java.util.Optional;

/** What a layer has under it. It never throws: a failure goes to the chain, and shows here as the end of the stream. */
interface GuardedLink extends Link {
    @Override
    int read(ByteBuffer into);

    @Override
    int write(ByteBuffer from);

    @Override
    boolean finish();

    /** The topmost stage of that type, here or further down. */
    <T> Optional<T> find(Class<T> type);

    /** Whether a stage here or further down is still connecting, shaking hands or waiting for its driver. */
    boolean isOpening();
}
