package io.patchbay.itest.matrix;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Framing;
import io.patchbay.api.sound.Sound;
import io.patchbay.api.sound.SoundFormat;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.sound.NumberedSound;
import io.patchbay.itest.sound.SoundServer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Layers on endpoints that go one way, through the real {@code patchbay relay}. */
@Tag("container")
@Tag("peers")
@Tag("sound")
class RelayCommandTest {
    @TempDir
    Path folder;

    @Test
    void aFileIsCopiedThroughADelay() throws Exception {
        byte[] data = Numbered.of(Framing.STREAM, 0, 3_000_000).bytes();
        Path source = Files.write(folder.resolve("a"), data);
        Path copy = folder.resolve("b");

        Outcome outcome = new Launcher(folder.resolve("home"))
                .run("relay", "file " + source, "file " + copy + " mode=write | delay 10ms");

        assertEquals("", outcome.succeeded());
        assertArrayEquals(data, Files.readAllBytes(copy));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rate 10mbit", "delay 10ms"})
    void aWavFileIsPlayedThroughALayer(String layer) throws Exception {
        int frames = NumberedSound.SECOND / 2;
        Path song = folder.resolve("song.wav");
        new Sound(new SoundFormat(2, NumberedSound.SECOND, 16), NumberedSound.of(frames)).save(song);
        try (SoundServer server = new SoundServer(folder.resolve("pa"));
                Child heard = server.listen("n")) {
            Outcome outcome = server.launcher().run("relay", "wav " + song, "sound mode=play buffers=50 | " + layer);

            assertEquals("", outcome.succeeded());
            assertEquals(frames, NumberedSound.await(heard, frames).frames());
        }
    }
}
