package io.patchbay.registry.chain;

import io.patchbay.api.ChannelException;
import java.util.Optional;

/** The host of the layers above a base. Opening the base again would not mend one of those, so its failure is the chain's. */
record LayerHost(Base base) implements SlotHost {
    @Override
    public void failed(ChannelException failure, boolean bothWays) {
        base.failChain(failure, bothWays);
    }

    @Override
    public boolean discardsWrites() {
        return true;
    }

    @Override
    public void hangUp(Optional<ChannelException> failure) {
        base.hangUp(failure);
    }

    @Override
    public boolean isDraining() {
        return base.isDraining();
    }

    @Override
    public boolean isUnread() {
        return base.isUnread();
    }

    @Override
    public boolean isClosing() {
        return base.isClosing();
    }

    @Override
    public boolean isHurried() {
        return base.isHurried();
    }

    @Override
    public EndpointHistory history() {
        return base.history();
    }
}
