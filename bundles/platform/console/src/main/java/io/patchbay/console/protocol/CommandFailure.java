package io.patchbay.console.protocol;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** A command that did not do its job, with the words and the exit status for its user. */
public final class CommandFailure extends Exception {
    private static final long serialVersionUID = 1L;

    private final int status;

    private CommandFailure(int status, String reason, String advice) {
        super(Printable.of(reason) + (advice.isEmpty() ? "" : "\n" + advice));
        this.status = status;
    }

    /** It was understood, and failed. */
    public static CommandFailure failed(String reason) {
        return new CommandFailure(1, reason, "");
    }

    /** It failed with an exception. */
    public static CommandFailure failed(Exception cause) {
        if (cause instanceof AccessDeniedException) {
            return failed(cause.getMessage() + ": permission denied");
        } else if (cause instanceof NoSuchFileException) {
            return failed(cause.getMessage() + ": no such file or directory");
        } else if (cause instanceof FileAlreadyExistsException) {
            return failed(cause.getMessage() + ": a file is in the way");
        }
        return failed(
                cause instanceof IOException && cause.getMessage() != null ? cause.getMessage() : cause.toString());
    }

    /** It was not understood. The advice, which may be empty, is shown as it is. */
    public static CommandFailure usage(String reason, String advice) {
        return new CommandFailure(2, reason, advice);
    }

    /** The exit status. */
    public int status() {
        return status;
    }

    /** The text for standard error. */
    public String report() {
        return "patchbay: " + getMessage();
    }
}
