package io.patchbay.registry.channel;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Listener;
import io.patchbay.api.Readiness;
import io.patchbay.api.View;
import io.patchbay.api.driver.State;
import io.patchbay.api.driver.Units;
import io.patchbay.registry.chain.Engine;
import io.patchbay.registry.chain.Pipeline;
import io.patchbay.registry.loop.Loop;
import io.patchbay.registry.loop.Waits;
import io.patchbay.registry.plan.Plan;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The listener that a program holds. Connections wait in the system's backlog until it asks for one. */
public final class ChainListener extends Listener {
    private final ListenerHandle handle;
    private final Plan plan;
    private final AtomicLong accepted = new AtomicLong();

    private ChainListener(Engine engine, Plan plan) {
        handle = new ListenerHandle(engine, plan);
        this.plan = plan;
    }

    /** Starts to listen, and waits until connections can arrive. */
    public static Listener open(Engine engine, Plan plan) throws ChannelException {
        Loop.refuseOnLoop();
        try {
            return tryOpen(engine, plan);
        } catch (ChannelException e) {
            if (e.code() != ErrorCode.DEVICE_IN_USE) {
                throw e;
            }
            // An earlier listener that outlived its close for a channel's sake may be letting go on another loop.
            Waits.forAll(
                    engine.allLoops().stream().map(Loop::whenClosuresAreDone).toList(), Waits.FOR_LOOP);
            return tryOpen(engine, plan);
        }
    }

    private static Listener tryOpen(Engine engine, Plan plan) throws ChannelException {
        ChainListener listener = new ChainListener(engine, plan);
        listener.handle.start(Pipeline.listener(listener.handle, listener.handle, plan));
        listener.handle.awaitOpen();
        return listener;
    }

    @Override
    public String name() {
        return plan.toString();
    }

    @Override
    public Channel accept(Duration timeout) throws IOException {
        AtomicReference<@Nullable State> connection = new AtomicReference<>();
        handle.await(
                () -> {
                    handle.take().ifPresent(connection::set);
                    return connection.get() != null;
                },
                timeout);
        State state = connection.get();
        if (state == null) {
            throw new ChannelException(ErrorCode.TIMEOUT, "no connection came within " + Units.format(timeout))
                    .at(name());
        }
        return ChainChannel.accepted(handle.engine(), plan, state, accepted.getAndIncrement());
    }

    @Override
    public <V extends View> Optional<V> view(Class<V> type) {
        return ViewProxy.of(handle, type);
    }

    @Override
    public void close() {
        handle.markClosed(new ChannelException(ErrorCode.NOT_OPEN, "the listener is closed").at(name()));
        handle.loop().execute(handle::close);
        Waits.forAll(List.of(handle.loop().whenClosuresAreDone()), Waits.FOR_LOOP);
    }

    @Override
    public String toString() {
        return name();
    }

    @Override
    protected boolean isReady() {
        try {
            return handle.loop().call(handle::isReady);
        } catch (ChannelException e) {
            return true;
        }
    }

    @Override
    protected void watch(Runnable wake) {
        handle.loop().execute(() -> handle.watch(Readiness.READABLE, handle::isReady, wake));
    }

    @Override
    protected void unwatch(Runnable wake) {
        handle.loop().execute(() -> handle.forget(wake));
    }
}
