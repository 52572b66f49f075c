package io.patchbay.api.process;

import io.patchbay.api.Futures;
import io.patchbay.api.View;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The program behind an {@code exec} channel. Any thread may call it while the channel is open, and the methods that wait
 * do so on that thread. To close the program's input, shut down the channel's writing.
 */
@ConsumerType
public interface ProcessView extends View {
    /** The absolute path of the file that was run. */
    Path program() throws IOException;

    /** Its process id. */
    long pid() throws IOException;

    /**
     * Its exit status, or 128 plus the signal that ended it; empty while it runs. Like every method of a view, this fails once
     * the channel has closed: for the code after a close, take {@link #onExit} before it.
     */
    OptionalInt exitCode() throws IOException;

    /** The {@link #exitCode} to come. Unlike the view, this is still of use after the channel has closed. */
    CompletableFuture<Integer> onExit() throws IOException;

    /** The non-waiting form of {@link #signal(String)}. */
    Future<Boolean> requestSignal(String signal) throws IOException;

    /**
     * Takes what the program has written to standard error so far, which may be nothing. This and the next three methods
     * need {@code stderr=separate}.
     */
    byte[] readStandardError() throws IOException;

    /** How many bytes of standard error wait to be read. */
    int standardErrorAvailable() throws IOException;

    /** Whether no more will be added to standard error. */
    boolean hasStandardErrorEnded() throws IOException;

    /** How many bytes of standard error gave way to newer ones before they were read. */
    long standardErrorDropped() throws IOException;

    /** Waits for some standard error, and takes all that is there. It is empty at the end, or if the time ran out. */
    default byte[] readStandardError(Duration timeout) throws IOException {
        await(() -> standardErrorAvailable() > 0 || hasStandardErrorEnded(), timeout);
        return readStandardError();
    }

    /** Whether it has not exited yet. */
    default boolean isRunning() throws IOException {
        return exitCode().isEmpty();
    }

    /** Waits for the {@link #exitCode}; empty if the time ran out. A program whose output is not read may never exit. */
    default OptionalInt waitFor(Duration timeout) throws IOException {
        await(() -> exitCode().isPresent(), timeout);
        return exitCode();
    }

    /** Waits for the {@link #exitCode} for as long as it takes. */
    default int waitFor() throws IOException {
        OptionalInt code = exitCode();
        while (code.isEmpty()) {
            code = waitFor(Duration.ofDays(1));
        }
        return code.getAsInt();
    }

    /**
     * Sends a signal such as {@code HUP}, {@code SIGUSR1} or {@code 9} to the program, and not to its descendants.
     *
     * @return false if it had exited already
     */
    default boolean signal(String signal) throws IOException {
        return Futures.await(requestSignal(signal));
    }

    /** As {@link #signal(String)}, by this system's number. */
    default boolean signal(int number) throws IOException {
        return signal(Integer.toString(number));
    }
}
