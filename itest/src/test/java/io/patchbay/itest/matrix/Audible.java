package io.patchbay.itest.matrix;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.matrix.EndpointFixture.Prepared;
import io.patchbay.itest.sound.SoundServer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Fixtures for sound devices. The default device records what it plays, with silence before and after. */
final class Audible {
    private static final int FRAME = 4;

    /** A sixteenth of a second. */
    private static final int SIZE = 12_000;

    private static final String PLAYER = "sound mode=play buffers=50 " + SoundServer.FORMAT;
    private static final String RECORDER = "sound mode=record buffers=250 " + SoundServer.FORMAT;

    private Audible() {}

    static Prepared player(Trial trial) throws IOException {
        Channel microphone = trial.open(RECORDER);
        assertArrayEquals(new byte[FRAME], microphone.readExactly(FRAME), "the silence before");
        return new Prepared(PLAYER, () -> {
            Numbered due = trial.sendLast(trial.data(SIZE)).after(trial.cell().sent());
            trial.awaitCleanEnd();
            assertHears(due, microphone, "");
        });
    }

    static Prepared recorder(Trial trial) {
        return new Prepared(RECORDER, () -> {
            // What is played before the device records is lost, so a greeting is repeated until it has been heard.
            String greeting = trial.cell().awaited();
            if (!greeting.isEmpty()) {
                Await.until("the greeting is heard", () -> {
                    play(trial, greeting.repeat(100).getBytes(UTF_8));
                    return trial.isOpen();
                });
            }
            trial.near().readExactly(FRAME);
            Numbered data = trial.data(SIZE);
            play(trial, data.bytes());
            assertHears(data, trial.near(), greeting);
            byte[] rest = trial.stop();
            assertArrayEquals(new byte[rest.length], rest, "the silence after");
        });
    }

    private static void play(Trial trial, byte[] samples) throws IOException {
        try (Channel speaker = trial.open(PLAYER)) {
            speaker.write(samples);
        }
    }

    /** Asserts that these frames come next, apart from silence and from a greeting ahead of them. */
    private static void assertHears(Numbered due, Channel recorder, String greeting) throws IOException {
        byte[] expected = due.bytes();
        ByteBuffer heard = ByteBuffer.allocate(expected.length);
        long deadline = System.nanoTime() + Await.LIMIT.toNanos();
        while (heard.hasRemaining() && System.nanoTime() - deadline < 0) {
            byte[] block = recorder.readExactly(Math.max(heard.remaining(), 256 * FRAME));
            for (int at = 0; at < block.length; at += FRAME) {
                byte[] frame = Arrays.copyOfRange(block, at, at + FRAME);
                if (!Arrays.equals(frame, new byte[FRAME])
                        && !(heard.position() == 0 && Arrays.equals(frame, greeting.getBytes(UTF_8)))) {
                    assertTrue(heard.hasRemaining(), "more was heard than was played");
                    heard.put(frame);
                }
            }
        }
        assertArrayEquals(expected, heard.array());
    }
}
