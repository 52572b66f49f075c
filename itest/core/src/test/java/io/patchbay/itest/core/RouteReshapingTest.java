package io.patchbay.itest.core;

import static io.patchbay.api.admin.RouteStatus.State.DONE;
import static io.patchbay.api.admin.RouteStatus.State.FAILED;
import static io.patchbay.api.admin.RouteStatus.State.WAITING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import io.patchbay.rate.RateDriver;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Edits that change what sort of route it is, or what a copy is a copy of. */
class RouteReshapingTest extends FileFixture {
    private static final String SOURCE = lines(0, 20_000);
    private static final String SLOW = " | rate 1kB/s buffer=1kB";

    @BeforeEach
    void addRate() {
        registry.add(new RateDriver());
    }

    @Test
    void aConnectionThatIsStoppingDoesNotFollowLaterEdits() throws Exception {
        setLimits(LONG, LONG, Duration.ofHours(1));
        write("a", SOURCE);
        Relay relay = start("file a", "file b mode=write | delay 1h");
        await(relay::status, status -> status.bytesIn() > 0);
        edit(relay, "tcp-listen 0", "echo");

        edit(relay, "file a", "file c mode=append");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "c");
    }

    @Test
    void aCopyThatIsGivenAnotherDestinationGoesOnThereAndSaysSo() throws Exception {
        write("a", SOURCE);
        Relay relay = start("file a" + SLOW, "file b mode=write");
        awaitSize(1, "b");

        edit(relay, "file a", "file c mode=write");

        assertContains("gets only the rest of the file", awaitState(relay, DONE).reason());
        assertEquals(SOURCE, Files.readString(folder.resolve("b")) + Files.readString(folder.resolve("c")));
    }

    @Test
    void aCopyThatIsSentBackToItsFirstDestinationHasNoGapThere() throws Exception {
        setLimits(LONG, LONG, Duration.ofSeconds(4));
        write("a", SOURCE);
        Relay relay = start("file a" + SLOW, "file b mode=write");
        awaitSize(1, "b");
        edit(relay, "file a" + SLOW, "file c mode=write");
        awaitSize(1, "c");

        edit(relay, "file a", "file b mode=write");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @Test
    void aCopyThatIsDoneRunsAgainForMoreOfItsSource() throws Exception {
        write("a", SOURCE);
        Relay relay = start("file a tail=10B", "file b mode=write");
        awaitState(relay, DONE);

        edit(relay, "file a", "file b mode=write");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @Test
    void aRouteThatWasClosedWhenIdleRunsAgainAfterAnyEdit() throws Exception {
        ServerSocket server = server();
        Relay relay = start(tcp(server), "echo", "idle-timeout=20ms");
        expectEnd(closing(server.accept()));
        awaitState(relay, DONE);

        edit(relay, tcp(server), "echo");

        assertEchoes(closing(server.accept()));
    }

    @Test
    void aCopyThatIsCutOffWhenIdleFailsAndResetsItsPeer() throws Exception {
        Files.write(folder.resolve("a"), new byte[30_000_000]);
        ServerSocket server = server();
        AtomicBoolean closing = new AtomicBoolean();
        registry.add(Drivers.layer("watch", context -> new Drivers.Through(context) {
            @Override
            public void advance() {
                closing.set(context.isClosing());
            }
        }));
        Relay relay = start("file a | watch", tcp(server), "idle-timeout=1s");
        Socket peer = closing(server.accept());
        await(closing::get, Boolean::booleanValue);

        assertThrows(SocketException.class, () -> peer.getInputStream().readAllBytes());
        assertContains(
                "before all of it had been read", awaitState(relay, FAILED).reason());
    }

    @Test
    void sharingAFileKeepsWhatEarlierClientsWrote() throws Exception {
        Relay relay = start("tcp-listen 0", "file up mode=write");
        int port = portOf(relay);
        try (Socket first = connect(port)) {
            send(first, "first,");
        }
        await(relay::status, status -> status.bytesIn() == 6 && status.connections() == 0);

        edit(relay, "tcp-listen 0", "file up mode=write", "share=all");

        send(connect(port), "second");
        awaitSize(12, "up");
        assertHolds("first,second", "up");
    }

    @Test
    void sharingAFileTakesItOverFromTheClientThatIsWritingIt() throws Exception {
        Relay relay = start("tcp-listen 0", "file up mode=write");
        Socket first = connect(portOf(relay));
        send(first, "a");
        awaitSize(1, "up");

        edit(relay, "tcp-listen 0", "file up mode=write", "share=all");

        send(connect(first.getPort()), "b");
        awaitSize(2, "up");
        send(first, "c");
        awaitSize(3, "up");
        assertHolds("abc", "up");
    }

    @Test
    void aRouteThatGetsAListenerSharesTheEndpointThatItHasOpen() throws Exception {
        ServerSocket source = server();
        ServerSocket target = server();
        Relay relay = start(tcp(source), tcp(target));
        Socket old = closing(source.accept());
        Socket device = closing(target.accept());
        send(old, "old");
        expect("old", device);

        edit(relay, "tcp-listen 0", tcp(target), "share=all");

        expectEnd(old);
        send(connect(portOf(relay)), "new");
        expect("new", device);
    }

    @Test
    void aRouteThatLosesItsListenerWaitsForTheClientThatHasItsFile() throws Exception {
        write("a", SOURCE);
        Relay relay = start("tcp-listen 0", "file b mode=write");
        Socket client = connect(portOf(relay));
        send(client, "x");
        awaitSize(1, "b");

        edit(relay, "file a", "file b mode=write");

        assertContains(
                "from before the edit still has it open",
                awaitState(relay, WAITING).reason());
        client.close();
        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @Test
    void whatASharedEndpointWasKeepingIsCountedWhenSharingEnds() throws Exception {
        Channel device = registry.open("memory device");
        Relay relay = start("tcp-listen 0", "memory device | delay 1h dir=read", "share=all");
        device.writeString("banner");
        await(() -> counter(relay, "held"), held -> held == 6);
        setLimits(LONG, LONG, Duration.ofMillis(200));

        edit(relay, "tcp-listen 0", "memory device");

        await(relay::status, status -> status.bytesDropped() == 6);
    }

    @Test
    void aRouteForOneConnectionEndsWithItThoughItIsToShare() throws Exception {
        Relay relay = registry.start(
                "once", route("tcp-listen 0", "echo", "share=all").withOnce());
        Socket client = connect(portOf(relay));
        assertEchoes(client);
        client.close();
        awaitState(relay, DONE);
    }

    @Test
    void aFileThatChangesSidesIsClosedBeforeItIsOpenedAgain() throws Exception {
        ServerSocket server = server();
        Relay relay = start(tcp(server), "file b mode=write");
        Socket first = closing(server.accept());
        send(first, "one,");
        awaitSize(4, "b");

        edit(relay, "file b mode=write", tcp(server));

        expectEnd(first);
        try (Socket second = server.accept()) {
            send(second, "two");
        }
        awaitState(relay, DONE);
        assertHolds("one,two", "b");
    }
}
