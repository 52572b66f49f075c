package io.patchbay.itest.matrix;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Framing;
import io.patchbay.itest.matrix.EndpointFixture.Prepared;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;

/** Fixtures for endpoints that go one way, from a file or into one. */
final class Stored {
    /** More than a route reads at once. */
    private static final int SIZE = 70_000;

    private static final int PCAP_MAGIC = 0xa1b2c3d4;
    private static final int PCAP_HEADER = 24;
    private static final int PCAP_RECORD = 16;

    /** Makes the file that an endpoint is to read. */
    private interface Writer {
        void write(Numbered data) throws Exception;
    }

    /** Asserts that a file that an endpoint has written holds this. */
    private interface Check {
        void verify(Numbered due) throws Exception;
    }

    private Stored() {}

    static Prepared fileToRead(Trial trial) throws Exception {
        Path file = trial.file("data");
        return source(trial, "file " + file, Framing.STREAM, data -> Files.write(file, data.bytes()));
    }

    static Prepared fileToFollow(Trial trial) throws IOException {
        Numbered there = Numbered.of(Framing.STREAM, 0, SIZE);
        Path file = Files.write(
                trial.file("data"), there.after(trial.cell().awaited()).bytes());
        return new Prepared("file " + file, () -> {
            trial.expect(there);
            Numbered added = trial.data(SIZE);
            Files.write(file, added.bytes(), StandardOpenOption.APPEND);
            trial.expect(added);
            assertEquals(0, trial.stop().length, "bytes after the data");
        });
    }

    static Prepared fileToWrite(Trial trial) throws IOException {
        Path file = Files.writeString(trial.file("data"), "older");
        return sink(trial, "file " + file, due -> assertArrayEquals(due.bytes(), Files.readAllBytes(file)));
    }

    static Prepared fileToAppendTo(Trial trial) throws IOException {
        Path file = Files.writeString(trial.file("data"), "older");
        return sink(
                trial,
                "file " + file,
                due -> assertArrayEquals(due.after("older").bytes(), Files.readAllBytes(file)));
    }

    static Prepared programThatPrints(Trial trial) throws Exception {
        Path file = trial.file("data");
        return source(trial, "exec 'cat " + file + "'", Framing.STREAM, data -> Files.write(file, data.bytes()));
    }

    static Prepared programThatStores(Trial trial) throws IOException {
        // The program may outlive a failed handshake, and must then leave nothing behind.
        Path file = Files.createFile(trial.file("data"));
        return sink(
                trial,
                "exec 'dd conv=nocreat of=" + file + "' stderr=discard linger=60s",
                due -> assertArrayEquals(due.bytes(), Files.readAllBytes(file)));
    }

    static Prepared wavToRead(Trial trial) throws Exception {
        Path file = trial.file("data.wav");
        return source(trial, "wav " + file, Framing.STREAM, data -> {
            byte[] samples = data.bytes();
            AudioFormat format = new AudioFormat(8000, 16, 1, true, false);
            AudioSystem.write(
                    new AudioInputStream(new ByteArrayInputStream(samples), format, samples.length / 2),
                    AudioFileFormat.Type.WAVE,
                    file.toFile());
        });
    }

    static Prepared wavToWrite(Trial trial) {
        Path file = trial.file("data.wav");
        return sink(trial, "wav " + file, due -> {
            try (AudioInputStream samples = AudioSystem.getAudioInputStream(file.toFile())) {
                assertArrayEquals(due.bytes(), samples.readAllBytes());
            }
        });
    }

    static Prepared captureToRead(Trial trial) throws Exception {
        Path file = trial.file("data.pcap");
        return source(trial, "pcap-file " + file, Framing.PACKETS, data -> {
            ByteBuffer capture = ByteBuffer.allocate(
                    PCAP_HEADER + PCAP_RECORD * data.pieces().size() + data.bytes().length);
            capture.putInt(PCAP_MAGIC)
                    .putShort((short) 2)
                    .putShort((short) 4)
                    .putLong(0)
                    .putInt(65_535)
                    .putInt(1);
            data.pieces()
                    .forEach(frame -> capture.putLong(0)
                            .putInt(frame.length)
                            .putInt(frame.length)
                            .put(frame));
            Files.write(file, capture.array());
        });
    }

    static Prepared captureToWrite(Trial trial) {
        Path file = trial.file("data.pcap");
        return sink(trial, "pcap-file " + file, due -> {
            ByteBuffer capture = ByteBuffer.wrap(Files.readAllBytes(file));
            capture.order(capture.get(0) == (byte) (PCAP_MAGIC >> 24) ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
            List<byte[]> frames = new ArrayList<>();
            for (capture.position(PCAP_HEADER); capture.hasRemaining(); ) {
                byte[] frame = new byte[capture.getInt(capture.position() + 8)];
                capture.position(capture.position() + PCAP_RECORD).get(frame);
                frames.add(frame);
            }
            due.assertPackets(frames);
        });
    }

    private static Prepared source(Trial trial, String stage, Framing framing, Writer writer) throws Exception {
        Numbered data = Numbered.of(framing, 0, SIZE);
        writer.write(data.after(trial.cell().awaited()));
        return new Prepared(stage, () -> {
            trial.expect(data);
            trial.expectEnd();
            trial.awaitCleanEnd();
        });
    }

    private static Prepared sink(Trial trial, String stage, Check check) {
        return new Prepared(stage, () -> {
            Numbered due = trial.sendLast(trial.data(SIZE));
            trial.awaitCleanEnd();
            check.verify(due.after(trial.cell().sent()));
        });
    }
}
