package io.patchbay.itest.core;

import static io.patchbay.api.admin.RouteStatus.State.DONE;
import static io.patchbay.api.admin.RouteStatus.State.FAILED;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** WAV files and captures stay valid, and hold their source once, through failures and edits. */
class FormatFileCopyTest extends FileFixture {
    private static final String SOURCE = lines(0, 1200);
    private static final int FRAME = 1000;
    private static final int MANY = 420_000;

    /** Within a frame and within a record, and more than any other file that this process writes. */
    private static final int ROOM = 3_000_003;

    /** Makes a file of that kind, with frames of three bytes or of a thousand. */
    private void make(String kind, String name, String content) throws Exception {
        write("plain", content);
        awaitState(start("file plain", writer(kind, name)), DONE);
    }

    private static String writer(String kind, String name) {
        return kind + " " + name + " mode=write" + (kind.equals("wav") ? " bits=24" : " packet=1000B");
    }

    private void assertCarries(String content, String kind, String name) throws Exception {
        Relay relay = start(kind + " " + name, "file carried mode=write");
        assertEquals(
                DONE,
                await(relay::status, status -> status.state() == DONE || status.state() == FAILED)
                        .state());
        assertHolds(content, "carried");
    }

    /** The header of a pcap file, with room for so many records. */
    private static ByteBuffer capture(int records) {
        return ByteBuffer.allocate(24 + records * (16 + FRAME))
                .putInt(0xa1b2c3d4)
                .putInt(0x0002_0004)
                .putLong(0)
                .putInt(FRAME)
                .putInt(1);
    }

    private static void addRecord(ByteBuffer capture, int seconds, int number, int wireLength) {
        capture.putInt(seconds)
                .putInt(0)
                .putInt(FRAME)
                .putInt(wireLength)
                .put(frame(number).getBytes(US_ASCII));
    }

    private void save(ByteBuffer capture, String name) throws IOException {
        byte[] bytes = new byte[capture.position()];
        capture.get(0, bytes);
        Files.write(folder.resolve(name), bytes);
    }

    private static String frame(int number) {
        return lines(number, number + 1).repeat(FRAME / LINE);
    }

    private void cutTo(int length, byte[] whole, String name) throws IOException {
        Files.write(folder.resolve(name), Arrays.copyOf(whole, length));
    }

    @ParameterizedTest
    @ValueSource(strings = {"wav", "pcap-file"})
    void aCopyOfAFileThatIsCutShortEqualsTheSourceThatAnEditNames(String kind) throws Exception {
        make(kind, "whole", SOURCE);
        cutTo(4001, bytesOf("whole"), "part");
        Relay relay = start(kind + " part", kind + " copy mode=write");
        assertContains("cut short", awaitState(relay, FAILED).reason());

        edit(relay, kind + " whole", kind + " ./copy mode=write");

        awaitState(relay, DONE);
        assertArrayEquals(bytesOf("whole"), bytesOf("copy"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"wav", "pcap-file"})
    void aSourceThatIsCutShortGoesOnWhereItWasEachTimeThatItIsReopened(String kind) throws Exception {
        make(kind, "whole", SOURCE);
        byte[] whole = bytesOf("whole");
        cutTo(4001, whole, "growing");
        Relay relay = start(kind + " growing", "file copy mode=write", "reopen=on");
        awaitReason(relay, "cut short");

        Files.write(folder.resolve("growing"), Arrays.copyOfRange(whole, 4001, 9002), StandardOpenOption.APPEND);
        awaitSize(8000, "copy");
        Files.write(
                folder.resolve("growing"), Arrays.copyOfRange(whole, 9002, whole.length), StandardOpenOption.APPEND);

        awaitSize(2L * SOURCE.length(), "copy");
        relay.stop().get();
        assertEquals(SOURCE + SOURCE, new String(bytesOf("copy"), 0, 2 * SOURCE.length(), US_ASCII));
    }

    @ParameterizedTest
    @ValueSource(strings = {"wav", "pcap-file"})
    void aSourceThatHasBeenReplacedWhenItIsReopenedIsGivenWhole(String kind) throws Exception {
        make(kind, "other", lines(2000, 3200));
        make(kind, "whole", SOURCE);
        cutTo(4001, bytesOf("whole"), "source");
        Relay relay = start(kind + " source", "file copy mode=write", "reopen=on");
        awaitReason(relay, "cut short");

        Files.move(folder.resolve("other"), folder.resolve("source"), StandardCopyOption.ATOMIC_MOVE);

        await(() -> Files.readString(folder.resolve("copy")).contains(lines(2000, 3200)), Boolean::booleanValue);
    }

    @ParameterizedTest
    @ValueSource(strings = {"wav", "pcap-file"})
    void aFileThatIsReopenedAfterAFullDiskHasEveryFrameOnce(String kind) throws Exception {
        write("log", lines(0, MANY));
        AutoCloseable full = diskFullAt(ROOM);
        Relay relay = start("file log follow=on", writer(kind, "copy"), "reopen=on");
        await(() -> counter(relay, "unwritten"), bytes -> bytes > 0);

        full.close();
        awaitSize(MANY * LINE, "copy");
        edit(relay, "file log", writer(kind, "copy"));

        awaitState(relay, DONE);
        assertCarries(lines(0, MANY), kind, "copy");
        assertEquals(counter(relay, "unwritten"), counter(relay, "recovered"));
    }

    @Test
    void pacingIsTurnedOffAndOnAtTheFrameThatIsNext() throws Exception {
        int count = 2000;
        ByteBuffer capture = capture(count);
        for (int number = 0; number < count; number++) {
            int hours = number == 0 ? 0 : number < count - 1 ? 1 : 2;
            addRecord(capture, hours * 3600, number, FRAME);
        }
        save(capture, "in");
        String to = "memory out buffer=1kB";
        Channel reader = registry.open(to);
        Relay relay = start("pcap-file in paced=on", to);
        assertEquals(frame(0), reader.readString(FRAME));

        edit(relay, "pcap-file in", to);
        assertEquals(frame(1), reader.readString(FRAME));
        edit(relay, "pcap-file in paced=on", to);
        for (int number = 2; number < count - 1; number++) {
            assertEquals(frame(number), reader.readString(FRAME));
        }
        assertEquals((count - 1L) * FRAME, relay.status().bytesIn(), "the last frame is not due for an hour");

        edit(relay, "pcap-file in", to);
        assertEquals(frame(count - 1), rest(reader));
    }

    @Test
    void snappedIsEditedAtTheFrameThatIsNext() throws Exception {
        ByteBuffer capture = capture(3);
        addRecord(capture, 0, 0, FRAME + 1);
        addRecord(capture, 3600, 1, FRAME + 1);
        addRecord(capture, 3600, 2, FRAME);
        save(capture, "in");
        Relay relay = start("pcap-file in paced=on", "file copy mode=write");
        awaitSize(FRAME, "copy");

        edit(relay, "pcap-file in snapped=skip", "file copy mode=write");

        assertEquals("its data has ended", awaitState(relay, DONE).reason());
        assertHolds(frame(0) + frame(2), "copy");
    }

    @Test
    void thePacketSizeOfACaptureIsEditedWhileItIsWritten() throws Exception {
        Channel source = registry.open("memory in");
        Relay relay = start("memory in", "pcap-file out mode=write packet=20B");
        source.writeString(lines(0, 2));
        awaitSize(24 + 16 + 20, "out");

        edit(relay, "memory in", "pcap-file out mode=write packet=10B");
        source.writeString(lines(2, 4));
        source.close();

        assertEquals("its data has ended", awaitState(relay, DONE).reason());
        assertEquals(24 + 3 * 16 + 40, bytesOf("out").length);
        assertCarries(lines(0, 4), "pcap-file", "out");
    }

    @Test
    void aRecordingThatIsEditedWithinAFrameGoesOnFromTheVeryByte() throws Exception {
        ServerSocket server = server();
        Relay relay = start(tcp(server), "wav take mode=write bits=24");
        try (Socket source = server.accept()) {
            send(source, SOURCE.substring(0, 4000));
            awaitSize(4000, "take");
            edit(relay, tcp(server), "wav take mode=write bits=24 channels=1");
            send(source, SOURCE.substring(4000));
        }
        awaitState(relay, DONE);
        assertCarries(SOURCE, "wav", "take");
    }

    @Test
    void aRecordingThatIsEditedToAnotherFormatAndBackLosesNothing() throws Exception {
        ServerSocket server = server();
        Relay relay = start(tcp(server), "wav take mode=write bits=24");
        try (Socket source = server.accept()) {
            send(source, SOURCE.substring(0, 4000));
            awaitSize(4000, "take");

            edit(relay, tcp(server), "wav take mode=write bits=16");
            send(source, SOURCE.substring(4000));
            awaitReason(relay, "cannot go on");
            edit(relay, tcp(server), "wav take mode=write bits=24");
        }
        awaitState(relay, DONE);
        assertCarries(SOURCE, "wav", "take");
    }

    @Test
    void aFinishedCopyIsMadeAgainInTheFormatThatAnEditGives() throws Exception {
        write("plain", SOURCE);
        Relay relay = start("file plain", "wav take mode=write bits=24");
        awaitState(relay, DONE);

        edit(relay, "file plain", "wav take mode=write bits=16 channels=2");

        awaitState(relay, DONE);
        assertEquals(80 + SOURCE.length(), bytesOf("take").length);
        assertCarries(SOURCE, "wav", "take");
    }

    @Test
    void aFinishedCopyIsLeftAloneByOptionsThatContradictItsSource() throws Exception {
        make("wav", "whole", SOURCE);
        Relay relay = start("wav whole", "wav take mode=write");
        awaitState(relay, DONE);

        edit(relay, "wav whole", "wav take mode=write bits=16");

        assertContains("not converted", awaitState(relay, FAILED).reason());
        assertArrayEquals(bytesOf("whole"), bytesOf("take"));
    }

    @ParameterizedTest
    @CsvSource({"wav, file", "pcap-file, file", "wav, pcap-file", "pcap-file, wav", "file, wav", "file, pcap-file"})
    void aRecordingIsNotContinuedAsAnotherKind(String kind, String other) throws Exception {
        Channel source = registry.open("memory in");
        Relay relay = start("memory in", kind + " take mode=write");
        source.writeString(SOURCE);
        awaitSize(SOURCE.length(), "take");

        edit(relay, "memory in", other + " take mode=write" + (other.equals("wav") ? " bits=16" : ""));
        source.writeString(SOURCE);

        await(relay::status, status -> status.reason().matches(".*(move it away|not a WAV file).*"));
        assertCarries(SOURCE, kind, "take");
    }

    @ParameterizedTest
    @ValueSource(strings = {"wav", "pcap-file"})
    void aRouteDoesNotSayDoneIfAnEditLeavesBytesBehindOnAFullDisk(String kind) throws Exception {
        write("log", lines(0, MANY));
        diskFullAt(ROOM);
        Relay relay = start("file log follow=on", writer(kind, "copy"));
        awaitReason(relay, "too large");

        edit(relay, "file log", writer(kind, "other"));

        awaitReason(relay, "data may be lost");
        awaitState(relay, FAILED);
    }
}
