package io.patchbay.api.line;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.StageSpec;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.driver.State;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The endpoint of a line-based server. It takes what is written to it a line at a time, gives the answers to its reader, and does
 * slow work off the loop, one piece at a time, taking no input meanwhile. If a subclass keeps its session in the context's state,
 * the session passes to a new build whenever no such work is under way.
 */
@ConsumerType
public abstract class LineServer implements Stage {
    /** No more input is taken while this much output is waiting. */
    private static final int MAX_OUTPUT = 64 * 1024;

    private static final String STARTED = "io.patchbay.started";
    private static final String ENDED = "io.patchbay.ended";
    private static final String INPUT_ENDED = "io.patchbay.input-ended";
    private static final String INTERRUPTED = "io.patchbay.interrupted";
    private static final String NOT_BEFORE = "io.patchbay.not-before";
    private static final String LAYER = "io.patchbay.layer";

    /** The stage's context. */
    protected final StageContext context;

    private final LineDecoder lines;
    private final OutputQueue output;
    private final AtomicLong active;
    private final long idleTimeout;
    private @Nullable Pending<?> pending;
    private boolean leaving;

    private record Pending<T>(Job<T> job, Consumer<T> then, Consumer<ChannelException> otherwise) {
        void complete() {
            T result;
            try {
                result = job.result();
            } catch (IOException e) {
                otherwise.accept(ChannelException.of(e));
                return;
            }
            then.accept(result);
        }
    }

    /** Why a session is being ended from this side. */
    protected enum Trouble {
        /** The client has been silent, or has not been reading, for too long. */
        IDLE,
        /** A line is too long. */
        LONG_LINE,
        /** The build was replaced before its work was done. */
        INTERRUPTED
    }

    /** A server that carries on with the session in the state, if there is one. */
    protected LineServer(StageContext context, int lineLimit, Duration idleTimeout) {
        this.context = context;
        this.idleTimeout = idleTimeout.toNanos();
        lines = context.state().get("io.patchbay.lines", LineDecoder.class, () -> new LineDecoder(lineLimit));
        output = context.state().get("io.patchbay.output", OutputQueue.class, OutputQueue::new);
        active = context.state().get("io.patchbay.active", AtomicLong.class, () -> new AtomicLong(context.now()));
    }

    /** Begins the session. */
    protected abstract void greet();

    /** Deals with a line. */
    protected abstract void onLine(String line);

    /** Says what there is to say before the session is ended. */
    protected abstract void onTrouble(Trouble trouble);

    /** Takes some of the input as it is, if the session is inside a body; false if it wants lines. */
    protected boolean onData(ByteBuffer input) {
        return false;
    }

    /** Goes on with a long answer, now that there is room; false if there is none, so that the next line can be taken. */
    protected boolean continueAnswer() {
        return false;
    }

    /** Queues text, which brings its own line ends. */
    protected final void say(String text) {
        say(ByteBuffer.wrap(text.getBytes(UTF_8)));
    }

    /** Queues bytes, and keeps the buffer. */
    protected final void say(ByteBuffer bytes) {
        output.add(bytes);
    }

    /** Runs work off the loop, and then one of the two on it. */
    protected final <T> void offload(Callable<T> work, Consumer<T> then, Consumer<ChannelException> otherwise) {
        pending = new Pending<>(context.offload(work), then, otherwise);
    }

    /** Neither answers nor listens for that long. */
    protected final void pause(Duration time) {
        context.state().put(NOT_BEFORE, context.now() + time.toNanos());
    }

    /** Ends the session once what has been said is out. */
    protected final void end() {
        context.state().put(ENDED, true);
    }

    /** Adds a layer to the client's chain once what has been said is out. What the client has sent beyond this line is discarded. */
    protected final void addLayerForClient(StageSpec layer) {
        context.state().put(LAYER, layer);
    }

    @Override
    public final void advance() throws IOException {
        State state = context.state();
        if (!is(STARTED)) {
            state.put(STARTED, true);
            greet();
        } else if (is(INTERRUPTED) && !is(ENDED)) {
            giveUp(Trouble.INTERRUPTED);
        }
        if (pending != null && pending.job.isDone()) {
            Pending<?> done = pending;
            pending = null;
            active.set(context.now());
            done.complete();
            if (leaving) {
                context.waker().run();
            }
        }
        Optional<StageSpec> layer = state.find(LAYER, StageSpec.class);
        if (layer.isPresent() && output.isEmpty()) {
            state.remove(LAYER);
            context.opposite().orElseThrow().addLayer(layer.get());
        }
        if (isFree() && !continueAnswer() && is(INPUT_ENDED)) {
            end();
        }
        if (pending == null && context.reached(idleSince() + idleTimeout)) {
            if (!output.isEmpty()) {
                throw new ChannelException(ErrorCode.TIMEOUT, "the client has stopped reading");
            } else if (!is(ENDED)) {
                active.set(context.now());
                giveUp(Trouble.IDLE);
            }
        }
    }

    @Override
    public final int read(ByteBuffer into) {
        if (isPaused()) {
            return NOT_NOW;
        } else if (output.isEmpty()) {
            if (!is(ENDED) || pending != null) {
                return NOT_NOW;
            }
            context.hangUp(Optional.empty());
            return END;
        }
        active.set(context.now());
        return output.take(into);
    }

    @Override
    public final int write(ByteBuffer from) {
        int start = from.position();
        while (from.hasRemaining() && is(STARTED) && isFree() && !isPaused() && !continueAnswer()) {
            take(from);
        }
        if (is(ENDED) || context.state().find(LAYER, StageSpec.class).isPresent()) {
            from.position(from.limit());
        }
        return from.position() == start ? NOT_NOW : from.position() - start;
    }

    @Override
    public final boolean finish() {
        if (!is(INPUT_ENDED)) {
            context.state().put(INPUT_ENDED, true);
            context.waker().run();
        }
        return pending == null;
    }

    @Override
    public final boolean flush() {
        return true;
    }

    @Override
    public final boolean leave(boolean now) {
        leaving = true;
        if (pending != null && now) {
            context.state().put(INTERRUPTED, true);
        }
        return pending == null;
    }

    private void take(ByteBuffer from) {
        if (onData(from)) {
            active.set(context.now());
            return;
        }
        try {
            lines.decode(from).ifPresent(line -> {
                active.set(context.now());
                onLine(line);
            });
        } catch (ChannelException tooLong) {
            giveUp(Trouble.LONG_LINE);
        }
    }

    private void giveUp(Trouble trouble) {
        onTrouble(trouble);
        end();
    }

    private boolean isFree() {
        return pending == null
                && !leaving
                && output.size() < MAX_OUTPUT
                && !is(ENDED)
                && context.state().find(LAYER, StageSpec.class).isEmpty();
    }

    /** A pause is not the client's doing. */
    private long idleSince() {
        return Math.max(
                active.get(), context.state().find(NOT_BEFORE, Long.class).orElse(0L));
    }

    private boolean isPaused() {
        return context.state()
                .find(NOT_BEFORE, Long.class)
                .filter(time -> !context.isDue(time))
                .isPresent();
    }

    private boolean is(String flag) {
        return context.state().find(flag, Boolean.class).isPresent();
    }
}
