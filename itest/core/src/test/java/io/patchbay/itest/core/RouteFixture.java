package io.patchbay.itest.core;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.ChannelException;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** For tests of running routes, with real sockets as their clients. */
public abstract class RouteFixture extends CoreTest {
    protected static Route route(String from, String to, String... settings) throws ChannelException {
        Map<String, String> all = new HashMap<>(Map.of("from", from, "to", to));
        Stream.of(settings).map(setting -> setting.split("=", 2)).forEach(parts -> all.put(parts[0], parts[1]));
        return Route.parse(all);
    }

    protected Relay start(String from, String to, String... settings) throws ChannelException {
        Relay relay = registry.start("test", route(from, to, settings));
        relay.awaitSettled(LONG);
        return relay;
    }

    protected static int portOf(Relay relay) {
        String reason = relay.awaitSettled(LONG).reason();
        Matcher port = Pattern.compile("listening on [0-9.]+:([0-9]+)").matcher(reason);
        assertTrue(port.find(), reason);
        return Integer.parseInt(port.group(1));
    }

    protected Socket connect(int port) throws IOException {
        Socket socket = closing(new Socket(InetAddress.getLoopbackAddress(), port));
        socket.setSoTimeout((int) LONG.toMillis());
        return socket;
    }

    protected ServerSocket server() throws IOException {
        return server(0);
    }

    protected ServerSocket server(int port) throws IOException {
        ServerSocket server = closing(new ServerSocket(port, 50, InetAddress.getLoopbackAddress()));
        server.setSoTimeout((int) LONG.toMillis());
        return server;
    }

    protected static String tcp(ServerSocket server) {
        return "tcp 127.0.0.1:" + server.getLocalPort();
    }

    protected static RouteStatus awaitState(Relay relay, RouteStatus.State state) throws Exception {
        return await(relay::status, status -> status.state() == state);
    }

    protected static void send(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(UTF_8));
    }

    protected static void expect(String text, Socket socket) throws IOException {
        socket.setSoTimeout((int) LONG.toMillis());
        assertEquals(text, new String(socket.getInputStream().readNBytes(text.length()), UTF_8));
    }

    protected static void assertEchoes(Socket socket) throws IOException {
        send(socket, "ping");
        expect("ping", socket);
    }

    protected static void expectEnd(Socket socket) throws IOException {
        socket.setSoTimeout((int) LONG.toMillis());
        assertEquals(-1, socket.getInputStream().read());
    }

    protected static void expectReset(Socket socket) {
        assertThrows(SocketException.class, () -> socket.getInputStream().read());
    }
}
