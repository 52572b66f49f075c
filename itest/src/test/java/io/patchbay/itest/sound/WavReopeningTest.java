package io.patchbay.itest.sound;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.sound.Sound;
import io.patchbay.api.sound.SoundFormat;
import io.patchbay.itest.core.RouteFixture;
import io.patchbay.itest.harness.Sox;
import io.patchbay.registry.Limits;
import io.patchbay.wav.WavDriver;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A recording is reopened when its driver is back after too long, and begun afresh when its route gets another file. */
@Tag("peers")
class WavReopeningTest extends RouteFixture {
    private static final int HEADER = 80;
    private static final String TAKE = "wav take.wav mode=write";

    @TempDir
    Path folder;

    /** Records "abcde" in frames of two bytes, breaks off, and offers "WXYZ" after what happens meanwhile. */
    private Relay recordTwice(Callable<?> meanwhile) throws Exception {
        Limits usual = registry.limits();
        registry.setLimits(usual.withDriverWait(Duration.ofMillis(1)));
        Driver first = new WavDriver();
        registry.add(first);
        ServerSocket server = server();
        Path file = folder.resolve("a.wav");
        Relay relay = start(tcp(server), "wav '" + file + "' mode=write");
        Socket source = closing(server.accept());
        send(source, "abcde");
        await(() -> file.toFile().length(), size -> size == HEADER + 5);
        registry.remove(first);
        expectReset(source);
        meanwhile.call();
        registry.add(new WavDriver());
        try (Socket again = server.accept()) {
            send(again, "WXYZ");
        }
        return relay;
    }

    @Test
    void itGoesOnBehindItsLastWholeFrame() throws Exception {
        awaitState(recordTwice(() -> true), RouteStatus.State.DONE);
        assertEquals("abcdWXYZ", new String(new Sox(folder).samplesOf("a.wav"), US_ASCII));
    }

    @Test
    void aFileThatHasAnotherFormatByThenIsLeftAlone() throws Exception {
        Sox sox = new Sox(folder);
        Relay relay = recordTwice(() -> sox.run("-r 16000 -n -b 16 a.wav trim 0 10s"));
        await(() -> relay.status().reason(), reason -> reason.matches(".*rate=16000.*cannot go on.*rate=8000.*"));
        assertEquals("10", sox.run("--i -s a.wav"));
    }

    /** Makes a WAV file of the samples, and gives the endpoint that reads it. */
    private String source(String samples, int rate, int bits) throws Exception {
        registry.changeDirectory(folder);
        new Sound(new SoundFormat(1, rate, bits), samples.getBytes(US_ASCII)).save(folder.resolve(samples + ".wav"));
        return "wav " + samples + ".wav";
    }

    @Test
    void aFinishedTakeIsReplacedByANewSourceInWhateverFormat() throws Exception {
        registry.add(new WavDriver());
        Relay relay = start(source("abc", 8000, 8), TAKE);
        awaitState(relay, RouteStatus.State.DONE);

        for (String samples : List.of("de", "faster")) {
            relay.update(route(source(samples, 4000 * samples.length(), 8), TAKE));
            awaitState(relay, RouteStatus.State.DONE);
            assertEquals(String.valueOf(4000 * samples.length()), new Sox(folder).run("--i -r take.wav"));
            assertEquals(samples, new String(new Sox(folder).samplesOf("take.wav"), US_ASCII));
        }
    }

    @Test
    void oneThatHasNoSamplesYetTakesTheFormatOfANewSource() throws Exception {
        registry.add(new WavDriver());
        Relay relay = start(source("", 8000, 16), TAKE);
        awaitState(relay, RouteStatus.State.DONE);

        relay.update(route(source("abcdef", 48_000, 24), TAKE));

        awaitState(relay, RouteStatus.State.DONE);
        Sox sox = new Sox(folder);
        assertEquals("48000", sox.run("--i -r take.wav"));
        assertEquals("abcdef", new String(sox.samplesOf("take.wav"), US_ASCII));
    }

    @Test
    void beyondFourGibibytesItBecomesRf64AndOpensInSox() throws Exception {
        long frames = 1L << 31;
        Relay relay = recordTwice(() -> {
            try (RandomAccessFile file =
                    new RandomAccessFile(folder.resolve("a.wav").toFile(), "rw")) {
                file.setLength(HEADER + 2 * frames); // A hole, as if it had been recording for days.
                // SoX 14.4 looks for chunks at the length modulo 4 GiB, and takes minutes if it finds silence there.
                file.seek(HEADER + 4);
                file.writeLong(-1);
                return true;
            }
        });
        awaitState(relay, RouteStatus.State.DONE);
        try (InputStream file = Files.newInputStream(folder.resolve("a.wav"))) {
            assertEquals("RF64", new String(file.readNBytes(4), US_ASCII));
        }
        Sox sox = new Sox(folder);
        assertEquals(String.valueOf(frames + 2), sox.run("--i -s a.wav"));
        assertEquals("WXYZ", sox.run("a.wav -L -t raw - trim " + frames + "s"));
    }
}
