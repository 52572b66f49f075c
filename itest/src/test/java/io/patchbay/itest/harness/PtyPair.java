package io.patchbay.itest.harness;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A null-modem cable made by socat: what is written to one pseudo-terminal is read from the other. Closing it unplugs both.
 *
 * @param near a link to the one, called {@code near} in the folder
 * @param far a link to the other
 */
public record PtyPair(Path near, Path far, Child socat) implements AutoCloseable {
    /** Makes a pair in a folder, and waits until it is there. */
    public static PtyPair in(Path folder) throws Exception {
        Path far = folder.resolve("far");
        return start(folder.resolve("near"), far, "pty,raw,echo=0,link=" + far);
    }

    /** Makes one pseudo-terminal that is both ends, as one with a loopback plug is. */
    public static PtyPair echoing(Path folder) throws Exception {
        return start(folder.resolve("near"), folder.resolve("near"), "exec:cat");
    }

    /** Makes one pseudo-terminal whose other end is a connection to a port on loopback, where a test plays the device. */
    public static PtyPair wiredTo(Path folder, int port) throws Exception {
        return start(folder.resolve("near"), folder.resolve("near"), "tcp:127.0.0.1:" + port);
    }

    private static PtyPair start(Path near, Path far, String other) throws Exception {
        ProcessBuilder command =
                new ProcessBuilder(Peers.require("socat"), "-d", "-d", "pty,raw,echo=0,link=" + near, other);
        Child socat = Child.of(command);
        Await.until("socat is ready", socat::err, log -> log.contains("starting data transfer loop"));
        return new PtyPair(near, far, socat);
    }

    @Override
    public void close() throws IOException {
        // The links go first, since the system gives the numbers of these terminals to the next that asks.
        Files.deleteIfExists(near);
        Files.deleteIfExists(far);
        socat.close();
    }
}
