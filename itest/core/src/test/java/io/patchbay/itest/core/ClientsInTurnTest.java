package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import java.net.Socket;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Clients that come to a shared endpoint one after another. */
class ClientsInTurnTest extends RouteFixture {
    @ParameterizedTest
    @ValueSource(strings = {"exclusive", "takeover", "all"})
    void aThousandWhoAskAndLeaveAreAllServed(String share) throws Exception {
        int port = portOf(start("tcp-listen 0", "echo", "share=" + share, "max-connections=3"));
        for (int i = 0; i < 1000; i++) {
            try (Socket client = connect(port)) {
                send(client, i + ";");
                expect(i + ";", client);
            }
        }
    }

    @Test
    void thoseWhoSendAndCloseAreHeardInOrderThoughTheDeviceIsSlow() throws Exception {
        Channel device = registry.open("memory device buffer=1B");
        int port = portOf(start("tcp-listen 0", "memory device", "share=exclusive"));
        StringBuilder all = new StringBuilder();
        for (int i = 0; i < 200; i++) {
            try (Socket client = connect(port)) {
                send(client, "client " + i + ";");
                all.append("client " + i + ";");
            }
        }
        assertEquals(all.toString(), device.readString(all.length()));
    }

    @Test
    void whatNobodyClaimedIsKeptForTheNextClientOrDroppedAndCounted() throws Exception {
        Channel device = registry.open("memory device");
        Relay relay = start("tcp-listen 0", "memory device", "share=exclusive");
        device.writeString("kept");
        Socket first = connect(portOf(relay));
        expect("kept", first);
        first.setSoLinger(true, 0);
        first.close();
        await(relay::status, status -> status.connections() == 0);

        relay.update(route("tcp-listen 0", "memory device", "share=exclusive", "unclaimed=drop"));
        device.writeString("late answer");
        Socket second = connect(first.getPort());
        send(second, "?");
        assertEquals("?", device.readString(1));
        device.writeString("own");

        expect("own", second);
        assertEquals(11, relay.status().bytesDropped());
    }

    @Test
    void unclaimedNeedsAListener() {
        assertContains(
                "only a from that listens",
                failure(ErrorCode.BAD_PARAMETER, () -> start("echo", "echo", "unclaimed=drop"))
                        .getMessage());
    }

    @Test
    void aStopDeliversWhatAClientsLayerStillHolds() throws Exception {
        setLimits(LONG, LONG, Duration.ofHours(1));
        Channel device = registry.open("memory device");
        Relay relay = start("tcp-listen 0 | delay 300ms", "memory device", "share=all");
        send(connect(portOf(relay)), "last");
        await(
                relay::status,
                status -> status.bytesIn() + status.stages().get(1).counters().get("held") == 4);

        relay.stop().get();

        assertEquals("last", rest(device));
    }
}
