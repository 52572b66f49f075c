package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import org.junit.jupiter.api.Test;

class SharedEndpointTest extends RouteFixture {
    private Socket join(Relay relay, int port, int expectedConnections) throws Exception {
        Socket client = connect(port);
        await(relay::status, status -> status.connections() == expectedConnections);
        return client;
    }

    @Test
    void everyClientHearsTheDeviceAndMayWriteToIt() throws Exception {
        Channel device = registry.open("memory device");
        Relay relay = start("tcp-listen 0", "memory device", "share=all");
        Socket a = join(relay, portOf(relay), 1);
        Socket b = join(relay, a.getPort(), 2);
        device.writeString("news");
        expect("news", a);
        expect("news", b);
        send(a, "a");
        assertEquals("a", device.readString(1));
        a.setSoLinger(true, 0);
        a.close();
        send(b, "b");
        assertEquals("b", device.readString(1));
        await(relay::status, status -> status.connections() == 1);
    }

    @Test
    void aClientThatStopsReadingMissesDataAndHoldsUpNoOther() throws Exception {
        Channel device = registry.open("memory device");
        Relay relay = start("tcp-listen 0", "memory device", "share=all");
        Socket reading = join(relay, portOf(relay), 1);
        join(relay, reading.getPort(), 2);
        byte[] block = randomBytes(200_000);
        for (int i = 0; i < 200; i++) {
            device.write(block);
            assertArrayEquals(block, reading.getInputStream().readNBytes(block.length));
        }
        RouteStatus status = relay.status();
        assertTrue(status.bytesDropped() > 0);
        assertEquals(2L * 200 * block.length, status.bytesOut() + status.bytesDropped());
    }

    @Test
    void anExclusiveDeviceRefusesASecondClientUntilTheFirstHasLeft() throws Exception {
        Relay relay = start("tcp-listen 0", "echo", "share=exclusive");
        Socket first = connect(portOf(relay));
        assertEchoes(first);
        assertThrows(
                SocketException.class,
                () -> connect(first.getPort()).getInputStream().read());
        assertContains("in use", relay.status().reason());
        assertEchoes(first);
        first.setSoLinger(true, 0);
        first.close();
        await(relay::status, status -> status.connections() == 0);
        assertEchoes(connect(first.getPort()));
    }

    @Test
    void aNewcomerTakesOverFromASilentClient() throws Exception {
        Relay relay = start("tcp-listen 0", "echo", "share=takeover");
        Socket first = connect(portOf(relay));
        assertEchoes(first);
        assertEchoes(connect(first.getPort()));
        expectEnd(first);
    }

    @Test
    void aClientThatHasEndedItsInputStillGetsItsAnswer() throws Exception {
        Channel device = registry.open("memory device");
        Socket client = connect(portOf(start("tcp-listen 0", "memory device", "share=exclusive")));
        send(client, "?");
        client.shutdownOutput();
        assertEquals("?", device.readString(1));
        device.writeString("!");
        expect("!", client);
        connect(client.getPort());
        expectEnd(client);
    }

    @Test
    void aDeviceThatEndsClosesItsClientsAndIsOpenedAgainForTheNext() throws Exception {
        ServerSocket server = server();
        Relay relay = start("tcp-listen 0", tcp(server), "share=all");
        Socket first = join(relay, portOf(relay), 1);
        try (Socket device = server.accept()) {
            send(device, "bye");
        }
        expect("bye", first);
        expectEnd(first);
        Socket device = closing(server.accept());
        awaitState(relay, RouteStatus.State.UP);
        send(connect(first.getPort()), "hi");
        expect("hi", device);
    }

    @Test
    void withReopenClientsStayWhileTheSharedDeviceIsAway() throws Exception {
        ServerSocket server = server();
        Relay relay = start("tcp-listen 0", tcp(server), "share=all", "reopen=on");
        Socket client = join(relay, portOf(relay), 1);
        server.accept().close();
        send(closing(server.accept()), "back");
        expect("back", client);
    }

    @Test
    void aDeviceThatGoesWhileNobodyIsConnectedIsBackForTheNextClient() throws Exception {
        ServerSocket server = server();
        Relay relay = start("tcp-listen 0", tcp(server), "share=all", "reopen=on");
        int port = portOf(relay);
        try (Socket device = server.accept()) {
            send(device, "bye");
        }
        Socket device = closing(server.accept());
        Socket client = connect(port);
        send(client, "hi");
        expect("hi", device);
        expect("bye", client);
    }

    @Test
    void stoppingClosesTheClientsAndTheDevice() throws Exception {
        Channel device = registry.open("memory device");
        Relay relay = start("tcp-listen 0", "memory device | delay 1ms", "share=all");
        Socket client = join(relay, portOf(relay), 1);
        send(client, "last");
        await(relay::status, status -> status.bytesIn() == 4);
        relay.stop().get();
        assertEquals("last", rest(device));
        expectEnd(client);
    }
}
