package io.patchbay.itest.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.patchbay.api.admin.Relay;
import io.patchbay.udp.UdpDriver;
import io.patchbay.udp.UdpListenDriver;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import org.junit.jupiter.api.BeforeEach;

/** For tests of routes with datagram sockets as their peers. */
public abstract class UdpFixture extends RouteFixture {
    /** A datagram that has been received. */
    protected record Datagram(String text, SocketAddress from) {}

    @BeforeEach
    void addUdp() {
        registry.add(new UdpDriver());
        registry.add(new UdpListenDriver());
    }

    protected DatagramSocket peer() throws IOException {
        return peer("127.0.0.1", 0);
    }

    protected DatagramSocket peer(String host, int port) throws IOException {
        DatagramSocket socket = closing(new DatagramSocket(port, InetAddress.getAllByName(host)[0]));
        socket.setSoTimeout((int) LONG.toMillis());
        return socket;
    }

    protected static void send(DatagramSocket socket, int port, String text) throws IOException {
        send(socket, new InetSocketAddress(InetAddress.getLoopbackAddress(), port), text);
    }

    protected static void send(DatagramSocket socket, SocketAddress target, String text) throws IOException {
        byte[] bytes = text.getBytes(UTF_8);
        socket.send(new DatagramPacket(bytes, bytes.length, target));
    }

    protected static Datagram receive(DatagramSocket socket) throws IOException {
        DatagramPacket packet = new DatagramPacket(new byte[2048], 2048);
        socket.receive(packet);
        return new Datagram(new String(packet.getData(), 0, packet.getLength(), UTF_8), packet.getSocketAddress());
    }

    /** Repeats an action that may be in vain, until the socket receives something. */
    protected static Datagram repeatUntilReceived(Action action, DatagramSocket socket) throws Exception {
        socket.setSoTimeout(50);
        Datagram received = await(
                () -> {
                    action.run();
                    try {
                        return receive(socket);
                    } catch (SocketTimeoutException notYet) {
                        return null;
                    }
                },
                datagram -> datagram != null);
        socket.setSoTimeout((int) LONG.toMillis());
        return received;
    }

    /** The sum of a counter over the route's stages. */
    protected static long counted(Relay relay, String counter) {
        return relay.status().stages().stream()
                .mapToLong(stage -> stage.counters().getOrDefault(counter, 0L))
                .sum();
    }

    /** Something that a test does. */
    protected interface Action {
        void run() throws Exception;
    }
}
