package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.file.FileDriver;
import io.patchbay.pcapfile.PcapFileDriver;
import io.patchbay.wav.WavDriver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One file, named by both sides of a route or by two writers. */
class SameFileTest extends RouteFixture {
    @TempDir
    Path folder;

    @BeforeEach
    void addFileKinds() throws IOException {
        registry.add(new FileDriver());
        registry.add(new WavDriver());
        registry.add(new PcapFileDriver());
        registry.changeDirectory(folder);
    }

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

        String reason = start(kind + " x", to).awaitSettled(LONG).reason();

        assertTrue(reason.contains("reads this very file"), reason);
        reason = start(to, kind + " x").awaitSettled(LONG).reason();
        assertTrue(reason.contains("reads this very file"), reason);
        assertArrayEquals(before, Files.readAllBytes(folder.resolve("x")));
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

    @Test
    void aSecondWriterWaitsForTheFirstAndDoesNotGarbleItsFile() throws Exception {
        Files.createSymbolicLink(folder.resolve("link"), Path.of("x"));
        Channel first = registry.open("file link mode=write");
        first.writeString("the first half, ");

        ChannelException refusal = assertThrows(ChannelException.class, () -> registry.open("file ./x mode=write"));
        assertEquals(ErrorCode.DEVICE_IN_USE, refusal.code());
        first.writeString("and the second");
        first.close();
        assertEquals("the first half, and the second", Files.readString(folder.resolve("x")));

        Channel next = registry.open("file x mode=write");
        Files.writeString(folder.resolve("seed"), "last");
        Relay waiting = start("file seed", "file x mode=write");
        next.abort();
        awaitState(waiting, RouteStatus.State.DONE);
        assertEquals("last", Files.readString(folder.resolve("x")));
    }

    @Test
    void statusSaysThatAFileWhichIsReopenedHasKeptItsBytes() throws Exception {
        Files.writeString(folder.resolve("seed"), "seed");
        Relay relay = start("file seed", "file x mode=write");
        awaitState(relay, RouteStatus.State.DONE);

        relay.update(new Route(Chain.parse("file ./seed"), Chain.parse("file x mode=write")));

        awaitState(relay, RouteStatus.State.DONE);
        assertEquals("seedseed", Files.readString(folder.resolve("x")));
        assertTrue(
                relay.status().reason().contains("behind the 4 bytes"),
                relay.status().reason());

        relay.update(new Route(Chain.parse("file ./seed"), Chain.parse("file y mode=write")));
        assertEquals(
                "its data has ended", awaitState(relay, RouteStatus.State.DONE).reason());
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
}
