package io.patchbay.api.serial;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Futures;
import io.patchbay.api.View;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Future;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The serial port at the end of a chain. Any thread may use it, and what it sets holds until the port is closed.
 *
 * <p>The {@code request} methods start an action at once, whatever is still being sent, and suit a stage. The others wait
 * for it. Bytes that a layer or the channel still holds do not count as written here.
 */
@ConsumerType
public interface SerialView extends View {
    /** How long an action may take, and how long {@link #configure} and {@link #sendBreak} wait for earlier bytes to go. */
    Duration PATIENCE = Duration.ofSeconds(30);

    /** The settings in force. */
    LineSettings settings() throws IOException;

    /** Starts to change the settings. If the device refuses them, it keeps those that it had. */
    Future<?> requestSettings(LineSettings settings) throws IOException;

    /** Starts to raise or lower {@link ModemLine#DTR} or {@link ModemLine#RTS}. */
    Future<?> requestModemLine(ModemLine line, boolean raised) throws IOException;

    /** Starts to ask which lines are raised. */
    Future<Set<ModemLine>> requestModemLines() throws IOException;

    /** Starts a break of that length, which is at most 10 s. */
    Future<?> requestBreak(Duration length) throws IOException;

    /** Starts to wait until all that has been written has been sent. The future fails after {@link #PATIENCE}. */
    Future<?> requestDrain() throws IOException;

    /** Waits until all that has been written has been sent. */
    default void drain() throws IOException {
        resultOf(requestDrain());
    }

    /** Changes the settings, behind all that has been written. */
    default void configure(LineSettings settings) throws IOException {
        drain();
        resultOf(requestSettings(settings));
    }

    /** Raises or lowers {@link ModemLine#DTR} or {@link ModemLine#RTS}. */
    default void setModemLine(ModemLine line, boolean raised) throws IOException {
        resultOf(requestModemLine(line, raised));
    }

    /** The lines that are raised; none on a device that has no lines. */
    default Set<ModemLine> modemLines() throws IOException {
        return resultOf(requestModemLines());
    }

    /** Sends a break behind all that has been written, and waits until it is over. */
    default void sendBreak(Duration length) throws IOException {
        drain();
        resultOf(requestBreak(length));
    }

    private <T> T resultOf(Future<T> action) throws IOException {
        // Twice, so that a drain gives up by itself and says how much is left.
        if (!await(action::isDone, PATIENCE.multipliedBy(2))) {
            throw new ChannelException(ErrorCode.TIMEOUT, "the device does not answer");
        }
        return Futures.await(action);
    }
}
