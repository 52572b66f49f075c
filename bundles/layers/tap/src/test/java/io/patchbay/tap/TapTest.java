package io.patchbay.tap;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.patchbay.api.Direction;
import io.patchbay.api.StageSpec;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TapTest {
    private final Rig rig = new Rig(new TapDriver());

    @TempDir
    Path folder;

    TapTest() throws IOException {}

    @AfterEach
    void stop() {
        rig.close();
    }

    private String tap(String name) {
        return StageSpec.of("tap", folder.resolve(name).toString()).toString();
    }

    /** The end gets through only when the copy is complete. */
    private void finish(Ends ends) throws IOException {
        ends.near().shutdown(Direction.WRITE);
        while (ends.far().tryRead(ByteBuffer.allocate(65536)) != END) {
            rig.clock().advance(Duration.ofMillis(5));
        }
    }

    @Test
    void copiesOneDirectionWholeThroughSwapsAndAppends() throws IOException {
        Files.writeString(folder.resolve("copy"), "old,");
        Ends ends = rig.stream(tap("copy") + " dir=write", 100_000, 2);
        StringBuilder expected = new StringBuilder("old,");
        for (int i = 0; i < 200; i++) {
            ends.near().writeString(i + ",");
            expected.append(i).append(',');
            ends.far().writeString("!");
            ends.near().readExactly(1);
            rig.registry().add(new TapDriver());
        }
        finish(ends);
        assertEquals(expected.toString(), Files.readString(folder.resolve("copy")));
    }

    @Test
    void aNewFileIsForItsOwnerOnly() throws IOException {
        Ends ends = rig.stream(tap("private"));
        ends.near().writeString("password");
        finish(ends);
        assertEquals(
                "rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("private"))));
    }

    @Test
    void aDumpShowsTimeConnectionDirectionAndOffsetAndKeepsControlCharactersOut() throws IOException {
        Ends ends = rig.packets(tap("dump") + " format=hex");
        ends.near().writeString("ab");
        ends.near().writeString("GET / HTTP/1.1\r\n\033[");
        ends.far().write(new byte[0]);
        assertEquals(0, ends.near().read(ByteBuffer.allocate(1)));
        finish(ends);
        assertEquals(
                """
                TIME #0 write 2 bytes
                00000000  61 62                                            |ab|
                TIME #0 write 18 bytes
                00000002  47 45 54 20 2f 20 48 54 54 50 2f 31 2e 31 0d 0a  |GET / HTTP/1.1..|
                00000012  1b 5b                                            |.[|
                TIME #0 read 0 bytes
                """,
                Files.readString(folder.resolve("dump"))
                        .replaceAll("\\d{4}-\\d\\d-\\d\\dT[\\d:]{8}\\.\\d{6}Z", "TIME"));
    }

    /** A named pipe that nobody reads is a disk that takes for ever. */
    private String stuckTap() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/mkfifo")), "mkfifo is not installed");
        assertEquals(
                0,
                new ProcessBuilder("/usr/bin/mkfifo", folder.resolve("slow").toString())
                        .start()
                        .waitFor());
        return tap("slow");
    }

    private long pour(Ends ends, long most) throws IOException {
        long arrived = 0;
        ByteBuffer inbox = ByteBuffer.allocate(65536);
        while (arrived < most && ends.near().tryWrite(ByteBuffer.allocate(65536)) != NOT_NOW) {
            arrived += Math.max(0, ends.far().tryRead(inbox.clear()));
        }
        return arrived;
    }

    /** Opened both ways, so that it never sees an end between the tap's batches. */
    private FileChannel unstick() throws IOException {
        return FileChannel.open(folder.resolve("slow"), StandardOpenOption.READ, StandardOpenOption.WRITE);
    }

    @Test
    void aStuckDiskHoldsUpItsOwnChainAtItsLimitAndNoOther() throws Exception {
        Ends ends = rig.stream(stuckTap());
        long arrived = pour(ends, 100 << 20);
        assertTrue(Math.abs(arrived - (4 << 20)) <= 65536, "arrived " + arrived);
        assertEquals(1 << 20, pour(rig.stream(tap("other")), 1 << 20));
        try (FileChannel pipe = unstick()) {
            ByteBuffer copy = ByteBuffer.allocate((int) arrived);
            while (copy.hasRemaining()) {
                assertTrue(pipe.read(copy) > 0);
            }
        }
    }

    @Test
    void withDropAStuckDiskHoldsUpNothing() throws Exception {
        Ends ends = rig.stream(stuckTap() + " overflow=drop");
        assertEquals(20 << 20, pour(ends, 20 << 20));
        finish(ends);
        unstick().close();
    }

    @Test
    void aFileThatCannotBeWrittenDoesNotFailTheConnection() throws IOException {
        Ends ends = rig.stream(tap("missing/copy"));
        ends.near().writeString("still");
        assertEquals("still", ends.far().readString(5));
        finish(ends);
    }
}
