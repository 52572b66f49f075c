package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.Listener;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.net.SocketView;
import io.patchbay.file.FileDriver;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.udp.UdpListenDriver;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When the sessions of {@code udp-listen} begin and end. */
class UdpSessionTest extends UdpFixture {
    @Test
    void silentPeersMakeRoomThoughASharedDeviceKeepsTalkingToThem() throws Exception {
        ServerSocket server = server();
        String from = "udp-listen 0 idle-timeout=1h max-sessions=5";
        Relay relay = start(from, tcp(server), "share=all");
        Socket device = closing(server.accept());
        int port = portOf(relay);
        for (int i = 0; i < 5; i++) {
            send(peer(), port, "hi");
            expect("hi", device);
        }
        DatagramSocket sixth = peer();
        send(sixth, port, "no");
        await(() -> counted(relay, "dropped"), count -> count == 1);

        relay.update(route(from + " peer-timeout=300ms", tcp(server), "share=all"));
        repeatUntilReceived(
                () -> {
                    send(device, "news");
                    send(sixth, port, "me");
                },
                sixth);
        await(
                () -> {
                    send(device, ".");
                    return relay.status().connections();
                },
                open -> open == 0);
    }

    @Test
    void aSessionThatNobodyReadsStillExpires(@TempDir Path folder) throws Exception {
        registry.add(new FileDriver());
        Path log = Files.writeString(folder.resolve("log"), "line");
        Relay relay = start("udp-listen 0 idle-timeout=1h", "file " + log + " follow=on");
        DatagramSocket peer = peer();
        send(peer, portOf(relay), "subscribe");
        assertEquals("line", receive(peer).text());
        relay.update(route("udp-listen 0 idle-timeout=50ms", "file " + log + " follow=on"));
        await(relay::status, status -> status.connections() == 0);
    }

    @Test
    void aRouteForOneConnectionGetsAllThatItsPeerSendsAndNothingFromOthers() throws Exception {
        ServerSocket server = server();
        Relay relay = registry.start("once", route("udp-listen 0", tcp(server)).withOnce());
        int port = portOf(relay);
        DatagramSocket peer = peer();
        send(peer, port, "0");
        Socket sink = closing(server.accept());
        expect("0", sink);
        for (int i = 1; i < 5; i++) {
            send(peer(), port, "stranger");
            send(peer, port, "" + i);
            expect("" + i, sink);
        }
        sink.shutdownOutput();
        relay.update(route("udp-listen 0 idle-timeout=10ms", tcp(server)).withOnce());
        expectEnd(sink);
        awaitState(relay, RouteStatus.State.DONE);
        awaitFree(port);
    }

    @Test
    void acceptedChannelsGoOnWhenTheirListenerIsClosedAndThenThePortIsFree() throws Exception {
        Listener listener = registry.listen("udp-listen 0");
        int port = ((InetSocketAddress)
                        listener.view(SocketView.class).orElseThrow().localAddress())
                .getPort();
        List<DatagramSocket> peers = List.of(peer(), peer());
        List<Channel> sessions = new ArrayList<>();
        for (DatagramSocket peer : peers) {
            send(peer, port, "a");
            sessions.add(listener.accept(LONG));
        }
        send(peer(), port, "never accepted");
        listener.close();
        registry.add(new UdpListenDriver());
        for (int i = 0; i < 2; i++) {
            send(peers.get(i), port, "b");
            assertEquals("ab", sessions.get(i).readString(2));
            sessions.get(i).writeString("c");
            assertEquals("c", receive(peers.get(i)).text());
            sessions.get(i).close();
        }
        awaitFree(port);
    }

    @Test
    void sessionsStayOnTheOldAddressAfterAnEditAndNewPeersUseTheNewOne() throws Exception {
        Relay relay = start("udp-listen 0", "echo");
        int old = portOf(relay);
        DatagramSocket early = peer();
        assertEchoes(early, old);
        int next = Loopback.freePort();
        relay.update(route("udp-listen " + next, "echo"));
        await(() -> portOf(relay), port -> port == next);
        assertEchoes(peer(), next);
        send(peer(), old, "too late");
        assertEchoes(early, old);
        assertEquals(2, relay.status().connections());
        relay.stop().get();
        awaitFree(old);
    }

    @Test
    void aTalkingPeerDoesNotKeepAnEditedListenerFromItsPort() throws Exception {
        int port = Loopback.freePort();
        Relay relay = start("udp-listen " + port, "echo");
        DatagramSocket early = peer();
        assertEchoes(early, port);
        int other = Loopback.freePort();
        relay.update(route("udp-listen " + other, "echo"));
        await(() -> portOf(relay), now -> now == other);
        relay.update(route("udp-listen " + port, "echo"));
        DatagramSocket late = peer();
        repeatUntilReceived(
                () -> {
                    send(early, port, "still here");
                    send(late, port, "new");
                },
                late);
    }

    @Test
    void aHigherCapLetsAnotherPeerInAndTheListenerSaysWhatItKeeps() throws Exception {
        Relay relay = start("udp-listen 0 max-sessions=1", "echo");
        int port = portOf(relay);
        DatagramSocket first = peer();
        DatagramSocket second = peer();
        assertEchoes(first, port);
        send(second, port, "no");
        await(() -> counted(relay, "dropped"), count -> count == 1);
        relay.update(route("udp-listen 0 max-sessions=2 reuse=port", "echo"));
        await(relay::status, status -> status.reason().contains("it keeps reuse=off"));
        assertEchoes(second, port);
        assertEchoes(first, port);
        assertEquals(2, relay.status().connections());
    }

    private static void assertEchoes(DatagramSocket peer, int port) throws IOException {
        send(peer, port, "ping");
        assertEquals("ping", receive(peer).text());
    }

    private void awaitFree(int port) throws Exception {
        await(
                () -> {
                    try {
                        return peer("127.0.0.1", port).isBound();
                    } catch (SocketException taken) {
                        return false;
                    }
                },
                free -> free);
    }
}
