package io.patchbay.itest.sound;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;

/**
 * What was heard of a sound whose frames of four bytes count up from 1, so that none is silence.
 *
 * @param frames how many of them came
 * @param gaps the frames in each silence between them
 */
public record NumberedSound(int frames, List<Integer> gaps) {
    /** The frames in a second. */
    public static final int SECOND = 48_000;

    /** The first so many frames. */
    public static byte[] of(int frames) {
        ByteBuffer samples = ByteBuffer.allocate(4 * frames).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 1; i <= frames; i++) {
            samples.putInt(i);
        }
        return samples.array();
    }

    /** Asserts that, silence aside, a recording has the frames from the first on, once and in order. */
    public static NumberedSound in(byte[] recording) {
        IntBuffer frames =
                ByteBuffer.wrap(recording).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer();
        List<Integer> gaps = new ArrayList<>();
        int count = 0;
        int silence = 0;
        while (frames.hasRemaining()) {
            int frame = frames.get();
            if (frame != 0) {
                assertEquals(++count, frame, "the next frame");
                if (silence > 0 && count > 1) {
                    gaps.add(silence);
                }
            }
            silence = frame == 0 ? silence + 1 : 0;
        }
        return new NumberedSound(count, gaps);
    }

    /** What a recorder has written so far. */
    public static NumberedSound heardBy(Child recorder) throws IOException {
        return in(Files.readAllBytes(recorder.outFile()));
    }

    /** Waits until a recorder has heard so many frames. */
    public static NumberedSound await(Child recorder, int frames) throws Exception {
        return Await.until(frames + " frames are heard", () -> heardBy(recorder), heard -> heard.frames() >= frames);
    }
}
