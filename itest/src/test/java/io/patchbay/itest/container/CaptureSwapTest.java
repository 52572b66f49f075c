package io.patchbay.itest.container;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import io.patchbay.api.Framing;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Variant;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code pcap-file} in a real container. */
@Tag("container")
@Tag("peers")
class CaptureSwapTest {
    private static final int ROUNDS = 2;
    private static final int FRAMES = 2000;
    private static final int HEADER = 24;
    private static final int LENGTH = 60;

    @TempDir
    Path home;

    @TempDir
    Path folder;

    /** Numbered frames, a second apart, in the form that the driver writes. */
    private static byte[] capture() {
        ByteBuffer file = ByteBuffer.allocate(HEADER + FRAMES * (16 + LENGTH)).order(ByteOrder.LITTLE_ENDIAN);
        file.putInt(0xa1b23c4d)
                .putInt(0x0004_0002)
                .putLong(0)
                .putInt(Framing.MAX_PACKET)
                .putInt(1);
        for (int i = 0; i < FRAMES; i++) {
            file.putInt(i).putInt(i).putInt(LENGTH).putInt(LENGTH).putInt(i).put(new byte[LENGTH - 4]);
        }
        return file.array();
    }

    @Test
    void aCopyIsExactThoughTheBundleIsReplacedWithinRecordsAndTheOldCodeIsCollected() throws Exception {
        Path fifo = folder.resolve("fifo");
        Path copy = folder.resolve("copy");
        Peers.run("mkfifo", fifo.toString());
        byte[] capture = capture();
        try (Container container = Container.start(home)) {
            container.route("copy", "pcap-file '" + fifo + "'", "pcap-file '" + copy + "' mode=write");
            try (OutputStream feed = Files.newOutputStream(fifo)) {
                int part = capture.length / ROUNDS - 1;
                for (int round = 0; round < ROUNDS; round++) {
                    feed.write(capture, round * part, part);
                    container.deploy(Variant.of("pcap-file").version("1.7." + round));
                }
                container.jvm().awaitOneBuildOf("io.patchbay.pcapfile");
                feed.write(capture, ROUNDS * part, capture.length - ROUNDS * part);
            }
            Await.until("all is copied", () -> Files.size(copy) >= capture.length);
            assertArrayEquals(capture, Files.readAllBytes(copy));
        }
    }
}
