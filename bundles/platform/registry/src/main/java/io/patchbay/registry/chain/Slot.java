package io.patchbay.registry.chain;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import io.patchbay.api.driver.Link;
import io.patchbay.api.driver.ListenerStage;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.State;
import io.patchbay.registry.plan.Step;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One place in a chain, and the guard around the stage that is in it now. It is the link that the stage above uses, and
 * it never throws: a failure goes to the pipeline, and shows here as the end of the stream.
 */
final class Slot implements Link {
    private static final Logger LOG = System.getLogger("io.patchbay.registry");

    final Pipeline pipeline;
    final SlotContext context;
    final Succession succession = new Succession(this);
    Step step;

    @Nullable
    Slot below;

    /** Null while it waits for a driver or to be reopened, and after a failure. */
    @Nullable
    Stage stage;

    /** A layer that is no longer in the plan, and stays only until it has passed on what it held. */
    boolean removed;

    private boolean readEnded;
    private boolean writeEnded;
    private boolean writeFailed;

    private boolean broken;

    Slot(Pipeline pipeline, Step step, State state) {
        this.pipeline = pipeline;
        this.step = step;
        this.context = new SlotContext(this, state);
    }

    void advance() {
        if (broken) {
            return;
        }
        succession.advance();
        Stage current = stage;
        if (current != null) {
            long before = pipeline.owner.moves;
            try {
                current.advance();
            } catch (IOException | RuntimeException | Error e) {
                threw(e, before == pipeline.owner.moves, true);
            }
        }
    }

    @Override
    public int read(ByteBuffer into) {
        if (!readEnded) {
            InputValve valve = pipeline.valve;
            int count = valve.isOpen() || !equals(pipeline.base.top())
                    ? readStage(into)
                    : valve.filter(valve.isShut() ? NOT_NOW : readStage(into), stage != null);
            if (count >= 0) {
                pipeline.transferred(Direction.READ);
                return count;
            } else if (count == END) {
                readEnded = true;
                pipeline.readEnded(this);
            }
        }
        return readEnded && !pipeline.base.willReopen(this) ? END : NOT_NOW;
    }

    @Override
    public int write(ByteBuffer from) {
        int count = writeFailed || readEndedForReopening() ? NOT_NOW : writeStage(from);
        if (writeFailed && !pipeline.base.willReopen(this)) {
            // The writer has been told; layers above must still be able to empty themselves.
            pipeline.fate.lostWrites = true;
            count = from.remaining();
            from.position(from.limit());
        }

        if (count >= 0) {
            pipeline.transferred(Direction.WRITE);
        }
        return count;
    }

    @Override
    public boolean finish() {
        pipeline.finishing(this);
        return endWriting(Stage::finish);
    }

    /** See {@link Stage#flush}. */
    boolean flush() {
        return endWriting(Stage::flush);
    }

    Optional<State> accept() throws ChannelException {
        try {
            return isReady() && stage instanceof ListenerStage listener ? listener.accept() : Optional.empty();
        } catch (IOException e) {
            throw step.failure(e);
        } catch (RuntimeException | Error e) {
            threw(e, true, true);
            return Optional.empty();
        }
    }

    boolean isReady() {
        Stage current = stage;
        try {
            return current != null && current.isReady();
        } catch (RuntimeException | Error e) {
            threw(e, true, true);
            return false;
        }
    }

    boolean hasWriteFailed() {
        return writeFailed;
    }

    boolean isBroken() {
        return broken;
    }

    boolean hasReadEnded() {
        return readEnded;
    }

    /** Ends both directions. */
    void fail(ChannelException failure) {
        broken = true;
        readEnded = true;
        writeFailed = true;
        succession.close(true);
        if (context.held.holds(Direction.WRITE)) {
            pipeline.fate.lostWrites = true;
        }
        context.held.discard(Direction.BOTH);
        pipeline.failed(this, failure, true);
    }

    /** Closes the stage and all that is in its state. */
    void close(boolean abort) {
        succession.close(abort);
        context.release();
        broken = true;
        readEnded = true;
        writeFailed = true;
    }

    /** Starts afresh after {@link #close}. */
    void reopen() {
        broken = false;
        readEnded = false;
        writeEnded = false;
        writeFailed = false;
        succession.start();
    }

    private boolean readEndedForReopening() {
        return readEnded && pipeline.base.willReopen(this);
    }

    private int readStage(ByteBuffer into) {
        Stage current = stage;
        if (current == null) {
            return NOT_NOW;
        }
        int start = into.position();
        long before = pipeline.owner.moves;
        try {
            return checked(current.read(into), into.position() - start, END);
        } catch (IOException | RuntimeException | Error e) {
            threw(e, into.position() == start && before == pipeline.owner.moves, true);
            into.position(start);
            return NOT_NOW;
        }
    }

    private int writeStage(ByteBuffer from) {
        Stage current = stage;
        if (current == null) {
            return NOT_NOW;
        }
        int start = from.position();
        long before = pipeline.owner.moves;
        try {
            int count = checked(current.write(from), from.position() - start, NOT_NOW);
            if (count >= 0 && from.hasRemaining() && pipeline.framing() == Framing.PACKETS) {
                throw new IllegalStateException("it took part of a packet");
            }
            return count;
        } catch (IOException | RuntimeException | Error e) {
            threw(e, from.position() == start && before == pipeline.owner.moves, false);
            from.position(start);
            return NOT_NOW;
        }
    }

    private int checked(int answer, int moved, int alsoAllowed) {
        if (answer != moved && !(moved == 0 && (answer == NOT_NOW || answer == alsoAllowed))) {
            throw new IllegalStateException("it answered " + answer + " but moved " + moved + " bytes");
        }
        return answer == 0 && pipeline.framing() == Framing.STREAM ? NOT_NOW : answer;
    }

    private interface Ending {
        boolean tryOn(Stage stage) throws IOException;
    }

    private boolean endWriting(Ending ending) {
        Stage current = stage;
        if (current != null && !writeEnded && !writeFailed) {
            long before = pipeline.owner.moves;
            try {
                if (ending.tryOn(current)) {
                    writeEnded = true;
                    pipeline.owner.moves++;
                }
            } catch (IOException | RuntimeException | Error e) {
                threw(e, before == pipeline.owner.moves, false);
            }
        }
        return writeEnded || writeFailed;
    }

    /**
     * Deals with an exception from the stage.
     *
     * @param harmless whether no byte moved in the call
     * @param bothWays false if it failed to write, when what the peer sent may still be there to read
     */
    private void threw(Throwable thrown, boolean harmless, boolean bothWays) {
        pipeline.owner.moves++;
        ChannelException failure = step.failure(thrown);
        if (!(thrown instanceof IOException)) {
            pipeline.fate.metBug = true;
            LOG.log(Level.WARNING, "a driver threw: " + failure.getMessage(), failure.getCause());
            if (!succession.recover(failure, harmless)) {
                fail(failure);
            }
        } else if (bothWays) {
            fail(failure);
        } else {
            writeFailed = true;
            pipeline.failed(this, failure, false);
        }
    }
}
