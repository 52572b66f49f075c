package io.patchbay.api.driver;

import java.nio.file.Path;

/**
 * A file that a stage is going to use; see {@link Driver#files}.
 *
 * @param path as it is written in the chain
 * @param access what the stage does with it
 */
public record FileUse(Path path, FileUse.Access access) {
    /** What a stage does with a file. */
    public enum Access {
        /** It reads the file. */
        READ,
        /** It replaces what the file holds. */
        WRITE,
        /** It adds to the end of the file. */
        APPEND
    }
}
