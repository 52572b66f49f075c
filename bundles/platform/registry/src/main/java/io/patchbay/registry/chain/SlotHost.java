package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import java.util.Optional;

/** The part of a chain that a slot is in. It hears of the slot's failure, and answers the stage's questions. */
interface SlotHost {
    /** A stage has failed: to write, or with {@code bothWays} altogether. Its callers are still on the stack. */
    void failed(ChannelException failure, boolean bothWays);

    /** Whether a slot that cannot write swallows what it is given, so that the layers above can empty themselves. */
    boolean discardsWrites();

    /** See {@link StageContext#hangUp}. */
    void hangUp(Optional<ChannelException> failure);

    /** Whether the input ends as soon as there is nothing to read, so that every read must really try. */
    boolean isDraining();

    /** See {@link StageContext#isUnread}. */
    boolean isUnread();

    /** See {@link StageContext#isClosing}. */
    boolean isClosing();

    /** See {@link StageContext#isHurried}. */
    boolean isHurried();

    EndpointHistory history();
}
