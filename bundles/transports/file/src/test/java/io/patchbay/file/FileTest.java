package io.patchbay.file;

import static io.patchbay.api.Channel.NOT_NOW;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.file.FileView;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

class FileTest {
    @TempDir
    Path folder;

    private Rig rig;
    private Path log;

    @BeforeEach
    void start() throws IOException {
        rig = new Rig(new FileDriver());
        rig.registry().changeDirectory(folder);
        log = folder.resolve("log");
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    private Channel open(String arguments) throws IOException {
        return rig.registry().open("file " + arguments);
    }

    private void write(String arguments, String text) throws IOException {
        try (Channel file = open(arguments)) {
            file.writeString(text);
        }
    }

    private static void append(Path file, String text) throws IOException {
        Files.writeString(file, text, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    private static void expect(String text, Channel channel) throws IOException {
        assertEquals(text, channel.readString(text.length()));
    }

    private static String rest(Channel channel) throws IOException {
        return new String(channel.inputStream().readAllBytes(), UTF_8);
    }

    private static void assertFails(ErrorCode code, String words, Executable call) {
        ChannelException failure = assertThrows(ChannelException.class, call);
        assertEquals(code, failure.code(), failure.getMessage());
        assertTrue(failure.getMessage().contains(words), failure.getMessage());
    }

    private static void awaitThreadsInFiles(int count) throws InterruptedException {
        while (Thread.getAllStackTraces().values().stream()
                        .filter(stack -> Arrays.toString(stack).contains("Descriptor.channel"))
                        .count()
                != count) {
            Thread.sleep(10);
        }
    }

    @Test
    void aLargeFileIsWholeOnDiskWhenCloseReturnsAndReadsBackTheSame() throws IOException {
        byte[] data = new byte[5_000_001];
        new Random(1).nextBytes(data);
        try (Channel file = open("log mode=write")) {
            file.write(data);
        }
        assertArrayEquals(data, Files.readAllBytes(log));
        assertArrayEquals(data, open("log").inputStream().readAllBytes());
    }

    @Test
    void writingEmptiesTheFileAndAppendingGoesBehindWhatOthersWrote() throws IOException {
        append(log, "something long");
        write("log mode=write", "a");
        try (Channel file = open("log mode=append")) {
            append(log, "b");
            file.writeString("c");
        }
        assertEquals("abc", Files.readString(log));
    }

    @Test
    void aSecondWriterIsRefusedForGoodAndDoesNotGarbleTheFile() throws IOException {
        try (Channel first = open("log mode=write")) {
            first.writeString("the first half, ");
            ChannelException refusal = assertThrows(ChannelException.class, () -> open("./log mode=write"));
            assertEquals(ErrorCode.DEVICE_IN_USE, refusal.code());
            assertTrue(refusal.isFinal());
            first.writeString("and the second");
        }
        assertEquals("the first half, and the second", Files.readString(log));
    }

    @Test
    void changingTheDirectoryMovesOnlyTheChainsThatOpenLater() throws IOException {
        append(log, "outer");
        append(Files.createDirectory(folder.resolve("sub")).resolve("log"), "inner");
        Channel earlier = open("log");
        rig.registry().changeDirectory(Path.of("sub"));
        assertEquals("inner", rest(open("log")));
        assertEquals(log, earlier.view(FileView.class).orElseThrow().path());
        assertEquals("outer", rest(earlier));
    }

    @Test
    void tailStartsBeforeTheEndOrAtTheStartOfAShorterFile() throws IOException {
        append(log, "0123456789");
        assertEquals("789", rest(open("log tail=3B")));
        assertEquals("0123456789", rest(open("log tail=1kB")));
    }

    @Test
    void aFileThatClaimsNoSizeIsReadAllTheSame() throws IOException {
        Path version = Path.of("/proc/version");
        assumeTrue(Files.exists(version), "there is no /proc");
        assertEquals(Files.readString(version), rest(open(version.toString())));
    }

    @Test
    void theViewSeeksAndMeasuresAWrittenFile() throws IOException {
        try (Channel file = open("log mode=write")) {
            FileView view = file.view(FileView.class).orElseThrow();
            file.writeString("????body");
            assertEquals(8, view.size());
            view.seek(0);
            file.writeString("head");
            assertEquals(4, view.position());
        }
        assertEquals("headbody", Files.readString(log));
    }

    @Test
    void theViewSeeksInAFileThatIsReadUntilItHasEnded() throws IOException {
        append(log, "0123456789");
        Channel file = open("log");
        FileView view = file.view(FileView.class).orElseThrow();
        expect("012", file);
        assertEquals(3, view.position());
        view.seek(8);
        expect("8", file);
        view.seek(1);
        assertEquals(10, view.size());
        assertEquals("123456789", rest(file));
        assertFails(ErrorCode.NOT_OPEN, "read to its end", () -> view.seek(0));
    }

    @Test
    void theViewRefusesWhatHasNoMeaning() throws IOException {
        FileView appended = open("log mode=append").view(FileView.class).orElseThrow();
        assertFails(ErrorCode.BAD_PARAMETER, "appended", () -> appended.seek(0));
        FileView device = open("/dev/null").view(FileView.class).orElseThrow();
        assertFails(ErrorCode.BAD_PARAMETER, "no size", device::size);
        assertFails(ErrorCode.BAD_PARAMETER, "negative", () -> device.seek(-1));
    }

    @Test
    void followingStartsOverWhenTheFileIsEmptiedEvenIfItHasGrownPastItsOldLength() throws IOException {
        append(log, "old");
        Channel file = open("log follow=on tail=0B");
        append(log, "first");
        expect("first", file);
        Files.writeString(log, "2nd");
        expect("2nd", file);
        Files.writeString(log, "the third is the longest");
        expect("the third is the longest", file);
    }

    @Test
    void followingReadsARotatedFileToItsEndBeforeTheNewOne() throws IOException {
        append(log, "one ");
        Channel file = open("log follow=on");
        expect("one ", file);
        Path old = Files.move(log, folder.resolve("log.1"));
        append(old, "two ");
        expect("two ", file);
        Files.createFile(log);
        append(old, "three ");
        expect("three ", file);
        String tail = "four ".repeat(200_000);
        append(old, tail);
        append(log, "five");
        Files.delete(old);
        expect(tail + "five", file);
    }

    @Test
    void aFollowedFifoOutlivesItsWriters() throws IOException {
        Path fifo = Fifos.in(folder);
        Channel reader = open(fifo.getFileName() + " follow=on");
        for (String text : List.of("one", "two")) {
            append(fifo, text);
            expect(text, reader);
        }
    }

    @Test
    void anEmptyStreamCrossesAFifo() throws IOException {
        Path fifo = Fifos.in(folder).getFileName();
        open(fifo + " mode=write").shutdown(Direction.WRITE);
        assertEquals("", rest(open(fifo.toString())));
    }

    @Test
    void moreFifosThanWorkersCanWaitForTheirOtherEndsAndClosingLeavesNoThread() throws Exception {
        List<Channel> waiting = new ArrayList<>();
        for (int i = 0; i < 35; i++) {
            Channel reader = open(Fifos.in(folder).getFileName().toString());
            assertEquals(NOT_NOW, reader.tryRead(ByteBuffer.allocate(1)));
            Channel writer = open(Fifos.in(folder).getFileName() + " mode=write");
            writer.writeString("unheard");
            waiting.addAll(List.of(reader, writer));
        }
        awaitThreadsInFiles(waiting.size());
        write("log mode=write", "a worker is free");
        waiting.forEach(Channel::abort);
        awaitThreadsInFiles(0);
    }

    @Test
    void aFullDiskIsReportedAtTheLatestByClose() {
        assumeTrue(Files.exists(Path.of("/dev/full")), "there is no /dev/full");
        assertFails(ErrorCode.DISK_FULL, "no space left on device", () -> write("/dev/full mode=write", "x"));
    }

    /** The kernel refuses to have this one read, by root too. */
    @Test
    void anUnreadableFileIsDenied() {
        assumeTrue(Files.exists(Path.of("/proc/sys/vm/drop_caches")), "there is no /proc/sys");
        assertFails(ErrorCode.ACCESS_DENIED, "drop_caches: permission denied", () -> open("/proc/sys/vm/drop_caches"));
    }

    @Test
    void mistakesAreNamed() {
        assertFails(ErrorCode.NOT_FOUND, "file absent: no such file", () -> open("absent"));
        assertFails(ErrorCode.NOT_FOUND, "no such file", () -> open("absent/log mode=write"));
        assertFails(ErrorCode.BAD_PARAMETER, "is a directory", () -> open("."));
        assertFails(ErrorCode.BAD_PARAMETER, "for mode=read", () -> open("log mode=write follow=on"));
        assertFalse(Files.exists(log));
    }
}
