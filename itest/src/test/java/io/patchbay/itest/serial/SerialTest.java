package io.patchbay.itest.serial;

import static io.patchbay.api.Channel.END;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.serial.LineSettings;
import io.patchbay.api.serial.ModemLine;
import io.patchbay.api.serial.SerialView;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.serial.SerialDriver;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

@Tag("peers")
class SerialTest {
    private final SerialDriver driver = new SerialDriver();

    @TempDir
    Path folder;

    private Rig rig;
    private PtyPair pair;

    @BeforeEach
    void start() throws Exception {
        rig = new Rig(driver);
        pair = PtyPair.in(folder);
        rig.registry().changeDirectory(folder);
    }

    @AfterEach
    void stop() throws IOException {
        rig.close();
        if (pair != null) {
            pair.close();
        }
    }

    private Channel open(String arguments) throws IOException {
        return rig.registry().open("serial " + arguments);
    }

    private static SerialView lineOf(Channel channel) {
        return channel.view(SerialView.class).orElseThrow();
    }

    private static void fails(ErrorCode code, String words, Executable call) {
        ChannelException thrown = assertThrows(ChannelException.class, call);
        Outcome.assertContains(thrown.code() + " " + thrown.getMessage(), code.name(), words);
    }

    /** What the system says of the near end. */
    private void assertTerminalHas(String... words) throws Exception {
        Outcome.assertContains(
                Peers.run("stty", "-a", "-F", pair.near().toString()).replace('\n', ' '), words);
    }

    private static boolean isAnyThreadInThePort() {
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getClassName().startsWith("io.patchbay.api.serial"));
    }

    @Test
    void theOptionsReachTheTerminal() throws Exception {
        Channel near = open("near baud=19200 stop-bits=2 flow=rts-cts dtr=off");
        assertTerminalHas("speed 19200 ", " cstopb", " crtscts", "-ixon", "-icanon", "-echo ");
        assertEquals("19200 8N2 rts-cts", lineOf(near).settings().toString());
    }

    /** A pseudo-terminal always has 8 bits and no parity, but keeps the flags that go with the others. */
    @Test
    void dataBitsAndParityReachTheTerminal() throws Exception {
        open("near data-bits=7 parity=odd baud=250000").close();
        open("near data-bits=7 parity=odd").close();
        SerialView line = lineOf(open("near data-bits=7 parity=odd"));
        assertTerminalHas(" istrip", " inpck", " parodd", "-cmspar");
        line.configure(line.settings().withCharacter(8, LineSettings.Parity.SPACE, 1));
        assertTerminalHas("-istrip", " inpck", "-parodd", " cmspar");
    }

    @Test
    void whatIsSetThroughTheViewHoldsAfterASwap() throws Exception {
        Channel near = open("near");
        Channel far = open("far");
        SerialView line = lineOf(near);
        LineSettings fast = line.settings().withBaud(115_200).withFlow(LineSettings.FlowControl.XON_XOFF);
        near.writeString("before ");
        line.configure(fast);
        rig.registry().remove(driver);
        rig.registry().add(new SerialDriver());
        line.sendBreak(Duration.ofMillis(10));
        near.writeString("after");
        assertEquals("before after", far.readString(12));
        assertEquals(fast, line.settings());
        assertTerminalHas("speed 115200 ", " ixon", " ixoff");
    }

    @Test
    void aPseudoTerminalHasNoModemLinesAndSaysSo() throws IOException {
        SerialView line = lineOf(open("near"));
        assertEquals(Set.of(), line.modemLines());
        fails(ErrorCode.BAD_PARAMETER, "no DTR line", () -> line.setModemLine(ModemLine.DTR, false));
        fails(ErrorCode.BAD_PARAMETER, "CTS is an input", () -> line.setModemLine(ModemLine.CTS, true));
        fails(ErrorCode.BAD_PARAMETER, "at most 10s", () -> line.sendBreak(Duration.ofHours(1)));
    }

    @Test
    void readingEndsAfterASilenceOnceWritingHasEnded() throws Exception {
        Channel near = rig.registry().open(Chain.parse("serial near linger=1h"), rig.clock());
        Channel far = open("far");
        near.writeString("?");
        near.shutdown(Direction.WRITE);
        assertEquals("?", far.readString(1));
        for (int i = 0; i < 3; i++) {
            rig.clock().advance(Duration.ofMinutes(59));
            far.writeString("!");
            assertEquals("!", near.readString(1));
        }
        Await.until("reading ends", () -> {
            rig.clock().advance(Duration.ofHours(1));
            return near.tryRead(ByteBuffer.allocate(1)) == END;
        });
    }

    @Test
    void aCleanCloseSendsEverythingFirst() throws Exception {
        byte[] data = new byte[200_000];
        new Random(1).nextBytes(data);
        Channel far = open("far");
        try (Channel near = open("near")) {
            near.write(data);
        }
        assertArrayEquals(data, far.readExactly(data.length));
    }

    @Test
    void aDeviceThatVanishesFailsItsReaderAndItsWriter() throws IOException {
        Channel near = open("near");
        open("far").writeString("last");
        assertEquals("last", near.readString(4));
        pair.close();
        fails(ErrorCode.UNAVAILABLE, "serial near: the device has gone", () -> near.readString(1));
        fails(ErrorCode.UNAVAILABLE, "the device has gone", () -> near.writeString("x"));
    }

    @Test
    void aWriterThatTheDeviceHasPausedIsFreedByAnAbort() throws Exception {
        Channel near = open("near flow=xon-xoff");
        Channel far = open("far");
        far.writeString("\u0013.");
        assertEquals(".", near.readString(1));
        near.writeString("held");
        Future<?> drained = lineOf(near).requestDrain();
        near.abort();
        far.abort();
        assertThrows(ExecutionException.class, drained::get);
        Await.until("no thread is left", () -> !isAnyThreadInThePort());
    }

    @Test
    void aDeviceIsForOneChannelAtATimeAndCanBeOpenedAgainAtOnce() throws IOException {
        for (int i = 0; i < 20; i++) {
            Channel near = open("near");
            fails(
                    ErrorCode.DEVICE_IN_USE,
                    "set share",
                    () -> open(pair.near().toRealPath().toString()));
            near.close();
        }
    }

    @Test
    void aDeviceThatAnotherProgramHasLockedIsInUse() throws Exception {
        String holder = "exec 3>>\"$0\" && flock 3 && echo held && read line";
        try (var other =
                Child.of(new ProcessBuilder("sh", "-c", holder, pair.near().toString()))) {
            Await.until("it is locked", () -> other.out().contains("held"));
            fails(ErrorCode.DEVICE_IN_USE, "another program", () -> open("near"));
        }
    }

    @Test
    void mistakesAreNamed() throws IOException {
        Files.createFile(folder.resolve("plain"));
        fails(ErrorCode.NOT_FOUND, "serial null: no such file", () -> open("null"));
        fails(ErrorCode.BAD_PARAMETER, "not a serial device", () -> open("plain"));
        fails(ErrorCode.BAD_PARAMETER, "not a serial device", () -> open("/dev/null"));
        fails(ErrorCode.BAD_PARAMETER, "from 5 to 8", () -> open("near data-bits=9"));
        fails(ErrorCode.BAD_PARAMETER, "rts-cts", () -> open("near flow=rtscts"));
    }

    @Test
    void onlyDevicesThatExistAreListed() throws IOException {
        List<String> listed = rig.registry().devices("serial");
        assertEquals(
                listed,
                listed.stream()
                        .filter(name -> Files.exists(Path.of(name)))
                        .sorted()
                        .toList());
    }
}
