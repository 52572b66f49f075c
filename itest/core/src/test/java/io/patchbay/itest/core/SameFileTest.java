package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.patchbay.api.Channel;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.testkit.SimulatedClock;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One file, named by two stages of a route or by two writers. */
class SameFileTest extends FileFixture {
    @ParameterizedTest
    @CsvSource({
        "file, file x mode=write",
        "file, file x mode=append",
        "file, file link mode=write",
        "file, wav x mode=write",
        "wav, wav x mode=write",
        "pcap-file, pcap-file x mode=write"
    })
    void theFileThatIsReadIsNotWrittenOver(String kind, String to) throws Exception {
        Files.writeString(folder.resolve("seed"), "more than the header of an Ethernet frame.");
        awaitState(start("file seed", kind + " x mode=write"), RouteStatus.State.DONE);
        Files.createSymbolicLink(folder.resolve("link"), Path.of("x"));
        byte[] before = Files.readAllBytes(folder.resolve("x"));

        assertRouteRefused("reads this very file", kind + " x", to);
        assertRouteRefused("reads this very file", to, kind + " x");
        assertArrayEquals(before, Files.readAllBytes(folder.resolve("x")));
    }

    @ParameterizedTest
    @CsvSource({
        "file a | tap a, file b mode=write",
        "file a follow=on | tap ./a, file b mode=write",
        "file a | tap soft, file b mode=write",
        "file soft | tap hard, file b mode=write",
        "file a, file b mode=write | tap a",
        "file a | tap b, file b mode=write",
        "file a, file b mode=write | tap b",
        "file a, file b mode=append | tap b",
        "file a, wav b mode=write | tap b",
        "file a, pcap-file b mode=write | tap b",
        "file a, file new mode=write | tap dangling",
        "tcp-listen 0 | tap a, file a"
    })
    void aTapOnAFileThatTheRouteUsesIsRefused(String from, String to) throws Exception {
        Files.createLink(folder.resolve("hard"), write("a", lines(0, 10)));
        Files.createSymbolicLink(folder.resolve("soft"), Path.of("a"));
        Files.createSymbolicLink(folder.resolve("dangling"), Path.of("new"));
        write("b", "kept");

        assertRouteRefused("this very file", from, to);

        assertHolds(lines(0, 10), "a");
        assertHolds("kept", "b");
        assertFalse(Files.exists(folder.resolve("new")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"file a", "file a mode=write", "file a mode=append", "wav a mode=write"})
    void aChannelCannotTapItsOwnFile(String endpoint) throws Exception {
        write("a", "kept");
        assertRefused("this very file", () -> registry.open(endpoint + " | tap ./a"));
        assertHolds("kept", "a");
    }

    @Test
    void aTapOnTheFileCannotBeAddedLaterEither() throws Exception {
        write("a", lines(0, 10));
        Relay relay = start("file a follow=on", "file b mode=write");
        assertRefused("this very file", () -> relay.update(route("file a follow=on | tap a", "file b mode=write")));
        try (Channel channel = registry.open("file a")) {
            assertRefused("this very file", () -> channel.setLayers("tap a"));
            assertEquals(lines(0, 10), rest(channel));
        }

        append("a", lines(10, 20));
        awaitSize(20 * LINE, "b");
        assertHolds(lines(0, 20), "a");
        assertHolds(lines(0, 20), "b");
    }

    @Test
    void twoTapsMayShareAFile() throws Exception {
        write("a", "once");
        awaitState(start("file a | tap t", "file b mode=write | tap t"), RouteStatus.State.DONE);
        assertHolds("onceonce", "t");
    }

    @ParameterizedTest
    @ValueSource(strings = {"wav", "pcap-file"})
    void aFileIsNotEmptiedForASourceOfTheWrongFormat(String kind) throws Exception {
        Path kept = Files.writeString(folder.resolve("kept"), "old");
        Files.writeString(folder.resolve("text"), "neither a sound nor a capture, but long enough for either");
        awaitState(start(kind + " text", "file kept mode=write"), RouteStatus.State.FAILED);
        assertEquals("old", Files.readString(kept));
    }

    @Test
    void aFileIsNotEmptiedForASourceThatCannotOpen() throws Exception {
        Path kept = Files.writeString(folder.resolve("kept"), "old");
        Relay relay = start("file kept mode=write", "file late");
        awaitState(relay, RouteStatus.State.FAILED);
        assertEquals("old", Files.readString(kept));

        Files.move(Files.writeString(folder.resolve("part"), "new"), folder.resolve("late"));
        awaitState(relay, RouteStatus.State.DONE);
        assertEquals("new", Files.readString(kept));
    }

    @ParameterizedTest
    @CsvSource({
        "write, file x mode=write, off",
        "write, file x mode=write, on",
        "write, file x mode=append, off",
        "append, file x mode=write, off",
        "write, wav x mode=write, off",
        "write, pcap-file x mode=write, off"
    })
    void aSecondWriterIsRefusedAndLeavesTheFinishedFileAloneUntilItIsEdited(String mode, String to, String reopen)
            throws Exception {
        write("seed", "seed");
        Files.createSymbolicLink(folder.resolve("link"), Path.of("x"));
        Channel first = registry.open("file link mode=" + mode);
        first.writeString("the first half, ");
        SimulatedClock clock = new SimulatedClock();
        Relay second = registry.start("second", route("file seed", to, "reopen=" + reopen), clock);
        Callable<RouteStatus> later = () -> {
            clock.advance(Duration.ofSeconds(1));
            return second.status();
        };
        RouteStatus refused = await(later, status -> status.state() == RouteStatus.State.FAILED);
        assertContains("another connection is writing this file", refused.reason());

        first.writeString("and the second");
        first.close();

        for (int seconds = 0; seconds < 100; seconds++) {
            assertEquals(refused.reason(), later.call().reason());
        }
        assertHolds("the first half, and the second", "x");
        second.update(route("file seed", "file ./x mode=write"));
        await(later, status -> status.state() == RouteStatus.State.DONE);
        assertHolds("seed", "x");
    }

    @Test
    void aWriterWaitsForOneThatIsAboutToEnd() throws Exception {
        Channel first = registry.open("file x mode=write");
        first.writeString("the first");
        Future<Channel> opening = blocked(() -> registry.open("file x mode=append"));
        first.close();
        try (Channel second = opening.get()) {
            second.writeString(", then the second");
        }
        assertHolds("the first, then the second", "x");
    }

    @Test
    void theClientsOfAListenerAppendSideBySide() throws Exception {
        int port = portOf(start("tcp-listen 0", "file x mode=append"));
        List<Socket> clients = List.of(connect(port), connect(port), connect(port));
        for (int i = 0; i < 9; i++) {
            send(clients.get(i % 3), lines(i, i + 1));
            awaitSize((i + 1L) * LINE, "x");
        }
        assertHolds(lines(0, 9), "x");
    }

    @Test
    void aFileThatHasBeenRenamedUnderItsWriterLeavesItsNameFree() throws Exception {
        try (Channel first = registry.open("file x mode=write")) {
            Files.move(folder.resolve("x"), folder.resolve("x.1"));
            try (Channel second = registry.open("file x mode=write")) {
                first.writeString("first");
                second.writeString("second");
            }
        }
        assertEquals("first", Files.readString(folder.resolve("x.1")));
        assertEquals("second", Files.readString(folder.resolve("x")));
    }

    @Test
    void aDeviceMayBeOnBothSides() throws Exception {
        awaitState(start("file /dev/null", "file /dev/null mode=write"), RouteStatus.State.DONE);
    }

    private void assertRouteRefused(String words, String from, String to) throws Exception {
        assertRefused(words, () -> registry.check(route(from, to)));
        assertContains(
                words, awaitState(start(from, to), RouteStatus.State.FAILED).reason());
    }

    private static void assertRefused(String words, Executable call) {
        assertContains(words, failure(ErrorCode.BAD_PARAMETER, call).getMessage());
    }
}
