package io.patchbay.tcp;

import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Options;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.channels.NetworkChannel;
import java.nio.channels.SocketChannel;
import java.util.Optional;

/** The socket options that both kinds take. */
final class TcpOptions {
    static final Option<Boolean> NO_DELAY = Option.flag(
                    "nodelay", "Sends small writes at once instead of gathering them.")
            .orElse("on");
    static final Option<Boolean> KEEP_ALIVE = Option.flag(
                    "keepalive", "Has the system probe an idle connection, to notice a peer that has vanished.")
            .orElse("on");
    static final Option<Long> SEND_BUFFER =
            buffer("send-buffer", "The size of the system's buffer for sending; by default it adapts.");
    static final Option<Long> RECEIVE_BUFFER =
            buffer("receive-buffer", "The size of the system's buffer for receiving; by default it adapts.");

    private TcpOptions() {}

    /** This must be set before a connection is made, since the window's scale is agreed then. */
    static void applyEarly(NetworkChannel socket, Options options) throws IOException {
        Optional<Long> size = options.find(RECEIVE_BUFFER);
        if (size.isPresent()) {
            socket.setOption(StandardSocketOptions.SO_RCVBUF, size.get().intValue());
        }
    }

    static void apply(SocketChannel socket, Options options) throws IOException {
        socket.setOption(StandardSocketOptions.TCP_NODELAY, options.get(NO_DELAY));
        if (options.get(KEEP_ALIVE)) {
            socket.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
        }
        Optional<Long> size = options.find(SEND_BUFFER);
        if (size.isPresent()) {
            socket.setOption(StandardSocketOptions.SO_SNDBUF, size.get().intValue());
        }
    }

    private static Option<Long> buffer(String name, String help) {
        return Option.size(name, help).optional().mustBe(size -> size >= 1 && size <= 1 << 30, "from 1B to 1GiB");
    }
}
