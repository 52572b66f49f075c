package io.patchbay.itest.core;

import static io.patchbay.api.Channel.NOT_NOW;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.StageSpec;
import io.patchbay.api.UnitView;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.admin.RouteStatus.State;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.net.SocketView;
import io.patchbay.file.FileDriver;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RelayTest extends RouteFixture {
    @TempDir
    Path folder;
    /** Takes a port that nothing listens on, and keeps others from it. */
    private Socket reservedPort() throws IOException {
        Socket socket = closing(new Socket());
        socket.setReuseAddress(true);
        socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        return socket;
    }

    @Test
    void carriesBulkDataBothWaysAndCountsIt() throws Exception {
        Relay relay = start("tcp-listen 0", "echo | delay 2ms jitter=1ms");
        Socket client = connect(portOf(relay));
        byte[] data = randomBytes(30_000_000);
        CompletableFuture<Void> sent = CompletableFuture.runAsync(() -> {
            try {
                client.getOutputStream().write(data);
                client.shutdownOutput();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        assertArrayEquals(data, client.getInputStream().readAllBytes());
        sent.get();
        RouteStatus status = await(relay::status, now -> now.connections() == 0);
        assertEquals(List.of(30_000_000L, 30_000_000L), List.of(status.bytesIn(), status.bytesOut()));
        assertEquals(Set.of("held", "seed"), status.stages().get(2).counters().keySet());
    }

    @Test
    void aServersLastWordsArriveBeforeItsReset() throws IOException {
        ServerSocket server = server();
        Socket client = connect(portOf(start("tcp-listen 0", tcp(server) + " | delay 50ms")));
        send(client, "?");
        try (Socket accepted = server.accept()) {
            expect("?", accepted);
            send(accepted, "go away");
            accepted.setSoLinger(true, 0);
        }
        expect("go away", client);
        expectReset(client);
    }

    @Test
    void aSideThatCannotBeWrittenEndsTheConnectionThoughItsInputIsEndless() throws Exception {
        registry.add(Drivers.of(
                Declaration.endpoint("yes", "Talks, and cannot listen."), (context, options) -> new Stage() {
                    @Override
                    public int read(ByteBuffer into) {
                        int count = into.remaining();
                        into.position(into.limit());
                        return count;
                    }

                    @Override
                    public int write(ByteBuffer from) throws IOException {
                        throw new IOException("Broken pipe");
                    }

                    @Override
                    public boolean finish() {
                        return true;
                    }
                }));
        assertEquals(
                "yes: broken pipe",
                awaitState(start("yes", "echo"), State.FAILED).reason());
    }

    @Test
    void aReplyThatComesWithAResetReachesAClientThatIsStillUploading() throws Exception {
        ServerSocket server = server();
        int port = portOf(start("tcp-listen 0", tcp(server)));
        for (int i = 0; i < 10; i++) {
            Socket client = connect(port);
            Future<Long> upload = inBackground(
                    () -> new ByteArrayInputStream(new byte[50_000_000]).transferTo(client.getOutputStream()));
            try (Socket accepted = server.accept()) {
                accepted.getInputStream().skipNBytes(1_000_000);
                send(accepted, "413");
                accepted.setSoLinger(true, 0);
            }
            expect("413", client);
            client.close();
            await(upload::isDone, done -> done);
        }
    }

    @Test
    void aSlowClientGetsAWholeReplyThoughItWritesToAServerThatHasClosed() throws Exception {
        ServerSocket server = server();
        Relay relay = start("tcp-listen 0", tcp(server));
        Socket client = connect(portOf(relay));
        byte[] reply = randomBytes(500_000);
        try (Socket accepted = server.accept()) {
            accepted.getOutputStream().write(reply);
        }
        ByteArrayOutputStream received = new ByteArrayOutputStream();
        while (received.size() < reply.length) {
            received.write(client.getInputStream().readNBytes(50_000));
            send(client, "heartbeat");
            Thread.sleep(50); // This client is slow on purpose.
        }
        assertArrayEquals(reply, received.toByteArray());
        expectEnd(client);
    }

    @Test
    void turningReopenOffDuringAnOutageFailsTheConnection() throws Exception {
        String away = "tcp 127.0.0.1:" + reservedPort().getLocalPort();
        Relay relay = start("tcp-listen 0", away, "reopen=on");
        Socket client = connect(portOf(relay));
        awaitState(relay, State.WAITING);
        relay.update(route("tcp-listen 0", away));
        expectReset(client);
    }

    @Test
    void anotherSpellingOrAddressOfTheSamePortDoesNotFailTheRoute() throws Exception {
        int port = reservedPort().getLocalPort();
        Relay relay = start("tcp-listen " + port, "echo");
        for (String address : List.of("127.0.0.1:" + port, "localhost:" + port, "" + port)) {
            relay.update(route("tcp-listen " + address, "echo"));
            assertEquals(State.UP, relay.awaitSettled(LONG).state());
            assertEchoes(connect(port));
        }
    }

    @Test
    void anEditToATakenPortLeavesTheOldListenerListening() throws Exception {
        Relay relay = start("tcp-listen 0", "echo");
        int port = portOf(relay);
        relay.update(route("tcp-listen " + server().getLocalPort(), "echo"));
        assertEquals(State.FAILED, relay.awaitSettled(LONG).state());
        assertEchoes(connect(port));
        relay.update(route("tcp-listen 0", "echo"));
        assertEquals(port, portOf(relay));
    }

    @Test
    void aRefusedTargetResetsTheClientAndIsReportedUntilItAnswers() throws Exception {
        int port = reservedPort().getLocalPort();
        Relay relay = start("tcp-listen 0", "tcp 127.0.0.1:" + port);
        int front = portOf(relay);
        assertThrows(
                SocketException.class, () -> connect(front).getInputStream().read());
        assertEquals(State.UP, relay.status().state());
        assertContains("connection refused", relay.status().reason());
        ServerSocket server = server(port);
        send(connect(front), "hi");
        expect("hi", closing(server.accept()));
        assertFalse(relay.status().reason().contains("refused"));
    }

    @Test
    void aTakenPortFailsTheRouteUntilItIsFreed() throws Exception {
        ServerSocket squatter = server();
        Relay relay = start("tcp-listen " + squatter.getLocalPort(), "echo");
        assertEquals(State.FAILED, relay.status().state());
        assertContains("address already in use", relay.status().reason());
        squatter.close();
        awaitState(relay, State.UP);
        assertEchoes(connect(squatter.getLocalPort()));
    }

    @Test
    void layersChangeInOpenConnectionsButAnEndpointOnlyInNewOnes() throws Exception {
        Relay relay = start("tcp-listen 0", "echo | delay 1h");
        Socket old = connect(portOf(relay));
        send(old, "held");
        await(() -> relay.status().stages().get(2).counters().get("held"), held -> held == 4);
        relay.update(route("tcp-listen 0 nodelay=off | delay 1ms", "echo"));
        expect("held", old);
        assertEquals(old.getPort(), portOf(relay));

        relay.update(route("tcp-listen 0", "null"));
        assertEchoes(old);
        expectEnd(connect(old.getPort()));
    }

    @Test
    void aNewPortTakesOverAndConnectionsToTheOldOneStay() throws Exception {
        Relay relay = start("tcp-listen 0", "echo");
        Socket old = connect(portOf(relay));
        assertEchoes(old);
        int port = reservedPort().getLocalPort();
        relay.update(route("tcp-listen " + port, "echo"));
        assertEquals(port, portOf(relay));
        assertEchoes(connect(port));
        assertEchoes(old);
    }

    @Test
    void aBadUpdateIsRefusedAndOneThatNeedsAMissingKindWaitsForIt() throws Exception {
        Relay relay = start("tcp-listen 0", "echo");
        Socket client = connect(portOf(relay));
        assertContains(
                "to, stage 2 (delay)",
                failure(ErrorCode.BAD_PARAMETER, () -> relay.update(route("tcp-listen 0", "echo | delay 5")))
                        .getMessage());
        relay.update(route("tcp-listen 0", "echo | later"));
        assertEchoes(client);
        assertContains("not in force", relay.status().reason());
        registry.add(Drivers.layer("later", Drivers.Through::new));
        await(relay::status, status -> status.to().equals("echo | later"));
        assertEchoes(client);
    }

    @Test
    void aRouteWaitsForAKindAndSaysSoAgainWhenItsDriverGoes() throws Exception {
        Relay relay = start("tcp-listen 0", "echo | later");
        assertEquals(State.WAITING, relay.status().state());
        assertContains("unknown kind 'later'", relay.status().reason());
        Driver later = Drivers.layer("later", Drivers.Through::new);
        registry.add(later);
        awaitState(relay, State.UP);
        int port = portOf(relay);
        registry.remove(later);
        assertEquals(State.WAITING, relay.status().state());
        Socket meanwhile = connect(port);
        send(meanwhile, "patient");
        registry.add(later);
        expect("patient", meanwhile);
    }

    @Test
    void connectionsBeyondTheLimitWaitTheirTurn() throws Exception {
        Relay relay = start("tcp-listen 0", "echo", "max-connections=1");
        Socket first = connect(portOf(relay));
        assertEchoes(first);
        Socket second = connect(first.getPort());
        send(second, "next");
        assertEchoes(first);
        assertEquals(8, relay.status().bytesIn());
        assertContains("limit of 1", relay.status().reason());
        first.close();
        expect("next", second);
    }

    @Test
    void anIdleConnectionIsClosedButNotWhileItsDataIsBeingDelayed() throws Exception {
        Relay relay = start("tcp-listen 0", "echo | delay 1h");
        Socket client = connect(portOf(relay));
        send(client, "slow");
        await(relay::status, status -> status.bytesIn() == 4);
        relay.update(route("tcp-listen 0", "echo | delay 300ms", "idle-timeout=50ms"));
        expect("slow", client);
        expectEnd(client);
    }

    @Test
    void stoppingFreesThePortAtOnceAndDoesNotMakeIdleConnectionsWait() throws Exception {
        setLimits(LONG, LONG, Duration.ofHours(1));
        Relay relay = start("tcp-listen 0", "echo | delay 1h");
        Socket idle = connect(portOf(relay));
        await(relay::status, status -> status.connections() == 1);
        CompletableFuture<Void> stopped = relay.stop();
        server(idle.getPort());
        expectEnd(idle);
        stopped.get();
    }

    @Test
    void stoppingGivesUpOnAStalledReaderAfterTheGracePeriod() throws Exception {
        setLimits(LONG, LONG, Duration.ofMillis(50));
        Channel source = registry.open("memory in");
        Channel stalled = registry.open("memory out buffer=10B");
        Relay relay = start("memory in", "memory out");
        source.write(new byte[1000]);
        await(relay::status, status -> status.bytesIn() == 1000);
        relay.stop().get();
        assertEquals(
                10, failure(ErrorCode.NOT_OPEN, () -> stalled.readExactly(11)).transferred());
    }

    @Test
    void aRouteWithNoListenerKeepsItsSourceUntilTheTargetOpensAndIsThenDone() throws Exception {
        int port = reservedPort().getLocalPort();
        Channel source = registry.open("memory in");
        source.writeString("early");
        source.shutdown(Direction.WRITE);
        Relay relay = start("memory in | delay 1ms", "tcp 127.0.0.1:" + port);
        assertEquals(State.FAILED, relay.status().state());
        try (Socket accepted = server(port).accept()) {
            expect("early", accepted);
            expectEnd(accepted);
            assertEquals(State.UP, relay.status().state());
            send(accepted, "late");
        }
        assertEquals("late", rest(source));
        assertEquals(0, awaitState(relay, State.DONE).connections());
    }

    @Test
    void aRouteWhoseLayerCouldNotOpenRecoversByItself() throws Exception {
        AtomicBoolean broken = new AtomicBoolean(true);
        registry.add(Drivers.of(Declaration.layer("fussy", "Needs something."), (context, options) -> {
            if (broken.get()) {
                throw new IOException("not yet");
            }
            return new Drivers.Through(context);
        }));
        Relay relay = start("echo", "echo | fussy");
        assertEquals("fussy: not yet", relay.status().reason());
        broken.set(false);
        awaitState(relay, State.UP);
    }

    @Test
    void aRouteWithNoListenerComesBackWithItsDriver() throws Exception {
        setLimits(Duration.ofMillis(20), LONG, LONG);
        ServerSocket server = server();
        Relay relay = start(tcp(server), "echo | delay 1ms");
        Socket first = closing(server.accept());
        registry.remove(delay);
        expectReset(first);
        assertEquals(State.WAITING, relay.status().state());
        registry.add(delay);
        assertEchoes(closing(server.accept()));
    }

    @Test
    void withReopenTheClientStaysWhileItsDeviceIsAway() throws Exception {
        int port = reservedPort().getLocalPort();
        Relay relay = start("tcp-listen 0", "tcp 127.0.0.1:" + port + " | delay 1ms", "reopen=on");
        Socket client = connect(portOf(relay));
        for (String words : List.of("before", "again")) {
            assertContains("reopening", awaitState(relay, State.WAITING).reason());
            send(client, words);
            try (ServerSocket device = server(port);
                    Socket accepted = device.accept()) {
                expect(words, accepted);
                awaitState(relay, State.UP);
                send(accepted, words);
                expect(words, client);
            }
        }
        awaitState(relay, State.WAITING);
        client.close();
        await(relay::status, status -> status.connections() == 0);
    }

    @Test
    void aOneWayRouteDeliversEverythingToAServerThatTalksBeforeItReads() throws Exception {
        byte[] data = randomBytes(1_000_000);
        registry.add(new FileDriver());
        Path file = Files.write(folder.resolve("data"), data);
        ServerSocket server = server();
        Relay relay = start(StageSpec.of("file", file.toString()).toString(), tcp(server));
        try (Socket accepted = server.accept()) {
            await(relay::status, status -> status.bytesIn() > 100_000);
            send(accepted, "a banner");
            assertArrayEquals(data, accepted.getInputStream().readAllBytes());
            assertEquals(State.UP, relay.status().state());
        }
        awaitState(relay, State.DONE);
    }

    @Test
    void aFinishedCopyThatIsGivenAnotherSourceHasExactlyThat() throws Exception {
        registry.add(new FileDriver());
        registry.changeDirectory(folder);
        Files.writeString(folder.resolve("a"), "first,");
        Files.writeString(folder.resolve("b"), "second");
        Relay relay = start("file a", "file out mode=write");
        awaitState(relay, State.DONE);
        relay.update(route("file b", "file out mode=write"));
        awaitState(relay, State.DONE);
        assertEquals("second", Files.readString(folder.resolve("out")));
    }

    @Test
    void aRouteForOneConnectionIsDoneAfterIt() throws Exception {
        Relay relay = registry.start("once", route("tcp-listen 0", "echo").withOnce());
        Socket client = connect(portOf(relay));
        assertEchoes(client);
        client.close();
        awaitState(relay, State.DONE);
    }

    @Test
    void aStreamIsCutIntoPacketsAndPacketsAreJoined() throws Exception {
        Channel stream = registry.open("memory stream");
        Channel packets = registry.open("memory packets packet=1kB");
        stream.writeString("abcdefgh");
        start("memory stream", "memory packets packet=3B");
        for (int size : new int[] {3, 3, 2}) {
            assertEquals(size, packets.read(ByteBuffer.allocate(100)));
        }
        for (String packet : List.of("12345", "", "6")) {
            packets.writeString(packet);
        }
        assertEquals("123456", stream.readString(6));
    }

    @Test
    void aStreamOfUnitsIsCutBetweenThemOnly() throws Exception {
        class Units extends Drivers.Through implements UnitView {
            Units(StageContext context) {
                super(context);
            }

            @Override
            public int unitSize() {
                return 4;
            }
        }
        registry.add(Drivers.layer("units", Units::new));
        Channel stream = registry.open("memory stream");
        Channel packets = registry.open("memory packets packet=1kB");
        stream.writeString("aaaabbbbccccd");
        start("memory stream | units", "memory packets packet=11B");
        assertEquals(8, packets.read(ByteBuffer.allocate(100)));
        assertEquals(4, packets.read(ByteBuffer.allocate(100)));
        stream.writeString("ddde");
        stream.shutdown(Direction.WRITE);
        assertEquals("dddd", packets.readString(4));
        assertEquals("e", rest(packets));
    }

    @Test
    void echoKeepsThePacketsOfItsOpposite() throws Exception {
        Channel packets = registry.open("memory packets packet=1kB");
        start("memory packets packet=3B", "echo");
        for (int size : new int[] {500, 0, 7}) {
            packets.write(new byte[size]);
        }
        for (int size : new int[] {500, 0, 7}) {
            assertEquals(size, packets.read(ByteBuffer.allocate(1000)));
        }
    }

    @Test
    void aStageCanLearnItsClientsAddressAndAddALayerThereAtAnExactByte() throws Exception {
        registry.add(Drivers.layer("flip", Drivers.Flip::new));
        registry.add(Drivers.of(
                Declaration.endpoint("greeter", "Greets, then switches."), (context, options) -> new Stage() {
                    private int said;

                    @Override
                    public void advance() throws IOException {
                        if (said == 1) {
                            context.opposite().orElseThrow().addLayer(StageSpec.of("flip"));
                            said++;
                        }
                    }

                    @Override
                    public int read(ByteBuffer into) throws IOException {
                        if (said % 2 == 1) {
                            return NOT_NOW;
                        }
                        var client = context.opposite()
                                .orElseThrow()
                                .view(SocketView.class)
                                .orElseThrow()
                                .remoteAddress();
                        ByteBuffer words = utf8(
                                said++ == 0
                                        ? "hello" + ((InetSocketAddress) client.orElseThrow()).getPort()
                                        : "secure");
                        into.put(words);
                        return words.limit();
                    }

                    @Override
                    public int write(ByteBuffer from) {
                        return NOT_NOW;
                    }

                    @Override
                    public boolean finish() {
                        return true;
                    }
                }));
        Socket client = connect(portOf(start("tcp-listen 0", "greeter")));
        expect("hello" + client.getLocalPort() + "SECURE", client);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            echo; tcp-listen 0;          reopen=off; only from may listen
            echo; echo;                  share=all;  sharing needs a from that listens
            echo; memory ${env:MISSING}; reopen=off; MISSING is not set
            """)
    void aRouteThatMakesNoSenseIsRefused(String from, String to, String setting, String words) {
        assertContains(
                words,
                failure(ErrorCode.BAD_PARAMETER, () -> registry.start("bad", route(from, to, setting)))
                        .getMessage());
    }

    @Test
    void aValueFromTheEnvironmentIsOneValueAndIsNeverShown() throws Exception {
        Relay relay = start("memory ${env:NAME}", "echo");
        Channel channel = registry.open(Chain.of(StageSpec.of("memory", "it's | \"secret\"")));
        channel.writeString("x");
        assertEquals("x", channel.readString(1));
        assertEquals("memory ${env:NAME}", relay.status().from());

        assertEquals(
                "tcp $[env:TARGET]: connection refused",
                start("echo", "tcp $[env:TARGET]").status().reason());
        String refusal = failure(
                        ErrorCode.BAD_PARAMETER, () -> registry.check(route("echo", "echo | delay ${env:TIME}")))
                .getMessage();
        assertEquals("to, stage 2 (delay): time: the value from the environment is not valid", refusal);
    }

    @Test
    void aSecretOptionIsHiddenEvenInItsDriversMessagesAndBeforeItsKindIsInstalled() throws Exception {
        Option<String> password = Option.text("password", "Secret.").secret();
        Relay relay = start("echo", "vault password=hunter2");
        assertEquals("vault password=***", relay.status().to());
        registry.add(Drivers.of(Declaration.endpoint("vault", "Refuses.").withOptions(password), (context, options) -> {
            throw new IOException("wrong password " + options.get(password));
        }));
        assertEquals(
                "vault password=***: wrong password ***",
                awaitState(relay, State.FAILED).reason());
    }
}
