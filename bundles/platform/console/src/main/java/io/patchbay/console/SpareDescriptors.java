package io.patchbay.console;

import static java.lang.System.Logger.Level.DEBUG;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.channels.Channel;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Deque;

/** Descriptors held back, so that the control socket still answers when traffic has taken all the others. */
final class SpareDescriptors implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger("io.patchbay.console");
    private static final int COUNT = 8;

    private final Deque<Channel> held = new ArrayDeque<>();
    private boolean closed;

    /** Takes back as many as can be had. */
    synchronized void refill() {
        try {
            while (!closed && held.size() < COUNT) {
                held.push(SocketChannel.open(StandardProtocolFamily.UNIX));
            }
        } catch (IOException e) {
            LOG.log(DEBUG, "no descriptor to spare", e);
        }
    }

    /** Frees one, and tells whether there was one. */
    synchronized boolean release() {
        Channel spare = held.poll();
        if (spare != null) {
            try {
                spare.close();
            } catch (IOException e) {
                LOG.log(DEBUG, "cannot close a spare descriptor", e);
            }
        }
        return spare != null;
    }

    /** Frees all until the next {@link #refill}, for a command that may have files to open. */
    synchronized void releaseAll() {
        while (!held.isEmpty()) {
            release();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        releaseAll();
    }
}
