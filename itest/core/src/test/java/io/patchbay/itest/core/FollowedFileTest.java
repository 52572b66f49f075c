package io.patchbay.itest.core;

import static io.patchbay.api.admin.RouteStatus.State.DONE;
import static io.patchbay.api.admin.RouteStatus.State.FAILED;
import static io.patchbay.api.admin.RouteStatus.State.UP;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import io.patchbay.file.FileDriver;
import io.patchbay.itest.harness.Loopback;
import java.io.OutputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A log shipper sends each line once, whatever is edited or reopened. */
class FollowedFileTest extends FileFixture {
    private static final String HELD = " | delay 1h";
    private static final int EARLIER = 100;

    private int written;

    private void log(int count) throws Exception {
        append("log", lines(written, written + count));
        written += count;
    }

    private static int firstSent(String tail) {
        return tail.isEmpty() ? 0 : EARLIER;
    }

    /** Returns once the route has read all that is in the log. */
    private void awaitRead(Relay relay, int first) throws Exception {
        await(relay::status, status -> status.bytesIn() >= (long) (written - first) * LINE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " tail=0B"})
    void optionsAreEditedWhileLinesAreWrittenAndHeld(String tail) throws Exception {
        log(EARLIER);
        ServerSocket server = server();
        String from = "file log follow=on" + tail;
        Relay relay = start(from, tcp(server) + HELD);
        Socket collector = closing(server.accept());

        for (String options : List.of(" connect-timeout=5s", " connect-timeout=6s nodelay=off", " keepalive=off")) {
            log(500);
            awaitRead(relay, firstSent(tail));
            log(500);
            edit(relay, from, tcp(server) + options + HELD);
        }
        edit(relay, "file ./log follow=on tail=1kB", tcp(server) + " | delay 1ms");
        log(500);

        expect(lines(firstSent(tail), written), collector);
        var unused = relay.stop();
        expectEnd(collector);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " tail=0B"})
    void heldLinesGoToTheNewAddress(String tail) throws Exception {
        log(EARLIER);
        ServerSocket one = server();
        ServerSocket other = server();
        String from = "file log follow=on" + tail;
        Relay relay = start(from, tcp(one) + " | delay 1ms");
        Socket first = closing(one.accept());
        log(500);
        expect(lines(firstSent(tail), written), first);
        int sent = written;
        edit(relay, from, tcp(one) + HELD);
        log(500);
        awaitRead(relay, firstSent(tail));

        edit(relay, from, tcp(other) + HELD);
        expectEnd(first);
        first.close();
        log(500);
        edit(relay, from, tcp(other));

        Socket second = closing(other.accept());
        expect(lines(sent, written), second);
        var unused = relay.stop();
        expectEnd(second);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " tail=0B"})
    void aWrongTargetAndTheWayBackLoseNothing(String tail) throws Exception {
        log(EARLIER);
        ServerSocket server = server();
        String from = "file log follow=on" + tail;
        Relay relay = start(from, tcp(server) + HELD);
        Socket first = closing(server.accept());
        log(500);
        awaitRead(relay, firstSent(tail));

        edit(relay, from, "tcp 127.0.0.1:" + Loopback.freePort() + HELD);
        expectEnd(first);
        first.close();
        awaitReason(relay, "refused");
        log(500);
        edit(relay, from, tcp(server) + " | delay 1ms");
        log(500);

        Socket second = closing(server.accept());
        expect(lines(firstSent(tail), written), second);
        var unused = relay.stop();
        expectEnd(second);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " tail=0B"})
    void linesThatAreWrittenWhileTheRouteHasFailedAreSentOnceItIsMended(String tail) throws Exception {
        log(EARLIER);
        ServerSocket server = server();
        String from = "file log follow=on" + tail;
        Relay relay = start(from, tcp(server));
        Socket first = server.accept();
        log(500);
        expect(lines(firstSent(tail), written), first);
        int sent = written;
        Loopback.reset(first);
        awaitState(relay, FAILED);
        log(500);

        edit(relay, from, tcp(server), "reopen=on");

        expect(lines(sent, written), closing(server.accept()));
    }

    @ParameterizedTest
    @CsvSource({"'', on", "tail=0B, on", "'', off", "tail=0B, off"})
    void aFileThatIsReopenedGoesOnWhereItWas(String tail, String reopen) throws Exception {
        log(EARLIER);
        Relay relay = start("file log follow=on " + tail, "file copy mode=write", "reopen=" + reopen);
        log(500);
        awaitSize((long) (written - firstSent(tail)) * LINE, "copy");

        loseFileDriver("log");
        log(500);
        registry.add(new FileDriver());

        awaitSize((long) (written - firstSent(tail)) * LINE, "copy");
        relay.stop().get();
        assertHolds(lines(firstSent(tail), written), "copy");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rotations", "truncations"})
    void aFileThatHasBeenReplacedWhileItWasClosedIsReadFromItsStart(String how) throws Exception {
        log(EARLIER);
        Channel reader = registry.open("memory out");
        Relay relay = start("file log follow=on tail=0B", "memory out", "reopen=on");
        loseFileDriver("log");

        if (how.equals("rotations")) {
            Files.move(folder.resolve("log"), folder.resolve("log.1"));
        }
        write("log", lines(EARLIER, 1000));
        registry.add(new FileDriver());

        assertEquals(lines(EARLIER, 1000), reader.readString((1000 - EARLIER) * LINE));
        assertEquals(1, counter(relay, how));
    }

    @Test
    void withFollowTurnedOffTheRouteEndsBehindTheLastLineThoughTheFileHasJustBeenRotated() throws Exception {
        log(EARLIER);
        Relay relay = start("file log follow=on", "file copy mode=write");
        awaitRead(relay, 0);
        log(500);
        Files.move(folder.resolve("log"), folder.resolve("log.1"));
        log(500);

        edit(relay, "file log", "file copy mode=write");

        awaitState(relay, DONE);
        assertHolds(lines(0, written), "copy");
    }

    @Test
    void followIsTurnedOnInTheMiddleOfACopy() throws Exception {
        log(200_000);
        Relay relay = start("file log", "file copy mode=write" + HELD + " buffer=64KiB");
        await(relay::status, status -> status.bytesIn() > 0);

        edit(relay, "file log follow=on tail=0B", "file copy mode=write");
        awaitSize((long) written * LINE, "copy");
        log(500);

        awaitSize((long) written * LINE, "copy");
        assertEquals(UP, relay.status().state());
        assertHolds(lines(0, written), "copy");
    }

    @Test
    void followIsTurnedOnWhenTheCopyHasFinished() throws Exception {
        log(EARLIER);
        Relay relay = start("file log", "file copy mode=append");
        awaitState(relay, DONE);
        log(500);

        edit(relay, "file log follow=on", "file copy mode=append");

        await(
                () -> Files.readString(folder.resolve("copy")).endsWith(lines(written - 1, written)),
                Boolean::booleanValue);
        assertHolds(lines(0, written), "copy");
    }

    @Test
    void followIsTurnedOnAndOffForAFifo() throws Exception {
        Path fifo = folder.resolve("log");
        assertEquals(0, new ProcessBuilder("mkfifo", fifo.toString()).start().waitFor());
        Relay relay = start("file log", "file copy mode=write");
        try (OutputStream writer = Files.newOutputStream(fifo)) {
            writer.write(lines(0, ++written).getBytes(StandardCharsets.US_ASCII));
            edit(relay, "file log follow=on", "file copy mode=write");
            await(() -> timesOpen(fifo), count -> count == 3);
        }
        for (int writers = 0; writers < 3; writers++) {
            awaitRead(relay, 0);
            log(10);
        }

        edit(relay, "file log", "file copy mode=write");

        awaitState(relay, DONE);
        assertHolds(lines(0, written), "copy");
        await(() -> timesOpen(fifo), count -> count == 0);
    }
}
