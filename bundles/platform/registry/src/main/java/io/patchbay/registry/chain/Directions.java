package io.patchbay.registry.chain;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.registry.state.StateTable;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The state of a chain's two directions, and its first failure. A direction that the endpoint does not have is {@code ABSENT}. That
 * is not an end: layers find it silent, and an edit may give the chain an endpoint that has it.
 */
final class Directions {
    /** The way from the endpoint, as seen at the top of the base. Layers above may still hold data when this is over. */
    enum Input {
        ABSENT,
        OPEN,
        /** It was told to stop, and is read until it is dry. */
        DRAINING,
        /** It has failed, and what came before the failure is being read. */
        FAILING,
        /** The peer ended it. */
        ENDED,
        /** We ended it. */
        CUT,
        FAILED;

        boolean isOver() {
            return this == ENDED || this == CUT || this == FAILED;
        }

        boolean isDraining() {
            return this == DRAINING || this == FAILING;
        }
    }

    enum InputEvent {
        PEER_END,
        DRY,
        STOP,
        FAIL,
        /** A new endpoint has this direction. */
        GAIN,
        /** A new endpoint lacks it, and the old one has given all that it had. */
        LOSE,
        /** The end was not that of what is at the top of the base now: a new handshake, or a new endpoint. */
        RESUME
    }

    private static final StateTable<Input, InputEvent> INPUT = StateTable.of(Input.class, InputEvent.class, """
                      PEER_END  DRY     STOP      FAIL     GAIN  LOSE    RESUME
            ABSENT    -         -       .         .        OPEN  .       .
            OPEN      ENDED     -       DRAINING  FAILING  .     ABSENT  .
            DRAINING  ENDED     CUT     .         FAILING  .     .       .
            FAILING   FAILED    FAILED  .         .        .     .       .
            ENDED     -         -       .         FAILED   .     .       OPEN
            CUT       -         -       .         FAILED   .     .       .
            FAILED    -         -       .         .        .     .       .
            """);

    /** The way to the endpoint, as seen at the top of the chain. */
    enum Output {
        ABSENT,
        OPEN,
        /** The end is on its way down, behind the data. */
        ENDING,
        ENDED,
        FAILED
    }

    enum OutputEvent {
        FINISH,
        DELIVERED,
        FAIL,
        /** A new endpoint has this direction, and has not had the end yet. */
        GAIN,
        /** A new endpoint lacks it. */
        LOSE
    }

    private static final StateTable<Output, OutputEvent> OUTPUT = StateTable.of(Output.class, OutputEvent.class, """
                    FINISH  DELIVERED  FAIL    GAIN    LOSE
            ABSENT  .       .          .       OPEN    .
            OPEN    ENDING  -          FAILED  .       ABSENT
            ENDING  .       ENDED      FAILED  .       ABSENT
            ENDED   .       .          FAILED  ENDING  ABSENT
            FAILED  .       .          .       .       .
            """);

    /** ECONNRESET and ETIMEDOUT are reported once, to whichever call comes first; a later read would see a clean end. */
    private static final Set<Integer> LOST_CONNECTION = Set.of(104, 110);

    /** The most that is read from the endpoint while draining: more than a socket can have had waiting. */
    private static final int LAST_INPUT = 8 * 1024 * 1024;

    private Input input;
    private Output output;
    private long drainLimit;
    private @Nullable ChannelException readFailure;
    private @Nullable ChannelException failure;

    Directions(Direction ways) {
        input = ways.includes(Direction.READ) ? Input.OPEN : Input.ABSENT;
        output = ways.includes(Direction.WRITE) ? Output.OPEN : Output.ABSENT;
    }

    Input input() {
        return input;
    }

    Output output() {
        return output;
    }

    void on(InputEvent event) {
        input = INPUT.next(input, event);
    }

    void on(OutputEvent event) {
        output = OUTPUT.next(output, event);
    }

    /** The input ends when it is dry. {@code held} is what layers inside the base still have to pass on. */
    void stopInput(long held) {
        drainLimit = input == Input.OPEN ? LAST_INPUT + held : drainLimit;
        on(InputEvent.STOP);
    }

    /** The input ends as soon as {@code held} more bytes have been read. */
    void cutInput(long held) {
        stopInput(held);
        drainLimit = Math.min(drainLimit, held);
    }

    /** Whether the input is draining, and has given as much as it may. */
    boolean isSpent() {
        return input.isDraining() && drainLimit <= 0;
    }

    /**
     * Notes the answer to a read, and returns what the reader is told.
     *
     * @param dry whether {@code NOT_NOW} means that nothing is on its way
     */
    int afterRead(int answer, boolean dry) {
        if (answer == END) {
            on(InputEvent.PEER_END);
        } else if (input.isDraining() && answer != NOT_NOW) {
            drainLimit -= Math.max(1, answer);
        } else if (input.isDraining() && (dry || drainLimit <= 0)) {
            on(InputEvent.DRY);
            return END;
        }
        return answer;
    }

    /** Ends the output, and the input too if {@code bothWays} or if the connection is lost. */
    void fail(ChannelException cause, boolean bothWays, long held) {
        failure = failure == null ? cause : failure;
        on(OutputEvent.FAIL);
        if (readFailure == null
                && (bothWays || LOST_CONNECTION.contains(cause.errorNumber().orElse(0)))) {
            readFailure = cause;
            stopInput(held);
            on(InputEvent.FAIL);
        }
    }

    /** The first failure, of either direction. */
    @Nullable
    ChannelException failure() {
        return failure;
    }

    /** What a reader gets in place of the end. */
    @Nullable
    ChannelException readFailure() {
        return readFailure;
    }
}
