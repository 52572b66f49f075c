package io.patchbay.itest.core;

import static io.patchbay.api.admin.RouteStatus.State.DONE;
import static io.patchbay.api.admin.RouteStatus.State.FAILED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import io.patchbay.file.FileDriver;
import io.patchbay.pipe.ExecDriver;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A copy into a file that breaks off, is edited or is run again ends with its source once. */
class FileCopyTest extends FileFixture {
    private static final String SOURCE = lines(0, 1000);
    private static final String BREAK = " | cut after=4000B by=reset";
    private static final String OLD = "what was there before\n";

    /** More than a file reads ahead and a connection holds. */
    private static final int MANY = 400_000;

    /** Within a line, and more than any other file that this process writes. */
    private static final int ROOM = 3_000_003;

    private Relay brokenCopy(String mode) throws Exception {
        write("a", SOURCE);
        write("b", OLD);
        Relay relay = start("file a" + BREAK, "file b mode=" + mode);
        awaitState(relay, FAILED);
        assertHolds((mode.equals("append") ? OLD : "") + SOURCE.substring(0, 4000), "b");
        return relay;
    }

    @ParameterizedTest
    @CsvSource({
        "write, file a, file b mode=write, false",
        "write, file ./a, file link mode=write, false",
        "write, file a, file b mode=append, false",
        "write, file twin, file b mode=write | delay 1ms, false",
        "append, file a, file b mode=append, true",
        "append, file twin, file link mode=append, true",
        "append, file a, file b mode=write, false"
    })
    void aBrokenCopyThatAnEditMendsEqualsItsSource(String mode, String from, String to, boolean keepsOld)
            throws Exception {
        write("twin", SOURCE);
        Files.createSymbolicLink(folder.resolve("link"), Path.of("b"));
        Relay relay = brokenCopy(mode);

        edit(relay, from, to);

        awaitState(relay, DONE);
        assertHolds((keepsOld ? OLD : "") + SOURCE, "b");
    }

    @ParameterizedTest
    @ValueSource(strings = {"write", "append"})
    void aCopyThatBreaksAtItsDestinationAgainAndAgainEndsEqualToItsSource(String mode) throws Exception {
        write("a", SOURCE);
        String to = "file b mode=" + mode;
        Relay relay = start("file a", to + BREAK);
        awaitState(relay, FAILED);
        edit(relay, "file a", to + " | cut after=7000B by=reset");
        awaitState(relay, FAILED);

        edit(relay, "file a", to);

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @Test
    void aBrokenCopyThatIsEditedToFollowItsSourceHasEachLineOnce() throws Exception {
        Relay relay = brokenCopy("write");

        edit(relay, "file a follow=on", "file b mode=write");
        append("a", lines(1000, 1001));

        await(() -> Files.readString(folder.resolve("b")).endsWith(lines(1000, 1001)), Boolean::booleanValue);
        assertHolds(lines(0, 1001), "b");
    }

    @Test
    void aBrokenCopyThatGoesToAnotherFileAndBackIsWholeInBoth() throws Exception {
        Relay relay = brokenCopy("append");
        edit(relay, "file a", "file c mode=append");
        awaitState(relay, DONE);

        edit(relay, "file a", "file b mode=append");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "c");
        assertHolds(OLD + SOURCE, "b");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void whatAnotherWriterHasChangedIsNotTakenBack(boolean sameLength) throws Exception {
        Relay relay = brokenCopy("append");
        String changed = sameLength ? OLD + lines(5000, 5400) : OLD + lines(0, 400) + "theirs\n";
        write("b", changed);

        for (String from : new String[] {"file a", "file a | delay 1ms"}) {
            edit(relay, from, "file b mode=append");
            assertContains(
                    "4000 bytes that this route appended cannot be taken back",
                    awaitState(relay, FAILED).reason());
            assertHolds(changed, "b");
        }

        Files.move(folder.resolve("b"), folder.resolve("b.1"));
        edit(relay, "file a", "file b mode=append");
        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
        assertHolds(changed, "b.1");
    }

    @Test
    void anotherAppenderThatHasAddedNothingDoesNotPreventTakingBack() throws Exception {
        Relay relay = brokenCopy("append");
        try (Channel other = registry.open("file b mode=append")) {
            edit(relay, "file a", "file b mode=append");
            awaitState(relay, DONE);
            other.writeString("theirs");
        }
        assertHolds(OLD + SOURCE + "theirs", "b");
        assertEquals(4000, counter(relay, "taken-back"));
    }

    @Test
    void aFinishedCopyWithANewSourceIsReplacedOrAddedToAsItsModeSays() throws Exception {
        write("first", lines(0, 10));
        write("second", lines(10, 15));
        for (String mode : new String[] {"write", "append"}) {
            Relay relay = start("file first", "file " + mode + " mode=" + mode);
            awaitState(relay, DONE);
            edit(relay, "file second", "file " + mode + " mode=" + mode);
            awaitState(relay, DONE);
        }
        assertHolds(lines(10, 15), "write");
        assertHolds(lines(0, 15), "append");
    }

    @Test
    void onlyTheRunThatIsRepeatedIsTakenBack() throws Exception {
        write("first", lines(0, 10));
        write("second", lines(10, 1000));
        Relay relay = start("file first", "file b mode=append");
        awaitState(relay, DONE);
        edit(relay, "file second" + BREAK, "file b mode=append");
        awaitState(relay, FAILED);

        edit(relay, "file second", "file b mode=append");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @ParameterizedTest
    @ValueSource(strings = {"write", "append"})
    void aFinishedCopyStaysAsItIsWhateverIsEdited(String mode) throws Exception {
        write("a", SOURCE);
        Relay relay = start("file a", "file b mode=" + mode);
        awaitState(relay, DONE);
        String[][] edits = {
            {"file ./a", "file b mode=" + mode},
            {"file a tail=1GB", "file ./b mode=" + mode},
            {"file a | delay 1ms", "file b mode=append"},
            {"file a", "file b mode=write"},
            {"file a", "file b mode=append | delay 1ms"}
        };
        for (String[] chains : edits) {
            edit(relay, chains[0], chains[1]);
            awaitState(relay, DONE);
            assertHolds(SOURCE, "b");
        }
    }

    @Test
    void aCopyThatIsUnderWayGoesOnThroughEditsOfBothEnds() throws Exception {
        write("a", lines(0, MANY));
        String held = " | delay 1h buffer=64KiB";
        Relay relay = start("file a", "file b mode=write" + held);
        await(relay::status, status -> status.bytesIn() > 0);

        edit(relay, "file ./a tail=5B", "file b mode=append" + held);
        edit(relay, "file a", "file ./b mode=write");

        awaitState(relay, DONE);
        assertHolds(lines(0, MANY), "b");
    }

    @Test
    void aCopyThatIsStoppedHalfWayDoesNotSayThatItsDataHasEnded() throws Exception {
        write("a", lines(0, MANY));
        setLimits(LONG, LONG, Duration.ofMillis(200));
        Relay relay = start("file a", "file b mode=write | delay 1h buffer=64KiB");
        await(relay::status, status -> status.bytesIn() > 0);

        relay.stop().get();

        String copy = Files.readString(folder.resolve("b"));
        assertHolds(lines(0, MANY).substring(0, copy.length()), "b");
        assertNotEquals("its data has ended", relay.status().reason());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCopyOfAFileThatIsRewrittenMeanwhileFails(boolean longer) throws Exception {
        write("a", lines(0, MANY));
        Relay relay = start("file a", "file b mode=write | delay 1h buffer=64KiB");
        await(relay::status, status -> status.bytesIn() > 0);
        write("a", longer ? lines(1, 2 * MANY) : "short");

        edit(relay, "file a", "file b mode=write");

        assertContains(
                "rewritten while it was being read", awaitState(relay, FAILED).reason());
    }

    @Test
    void theOutputOfAProgramThatIsRunAgainReplacesWhatItsFirstRunWrote() throws Exception {
        registry.add(new ExecDriver());
        Relay relay = start("exec 'seq 2; exit 1' shell=on mode=read", "file b mode=write");
        awaitState(relay, FAILED);
        edit(relay, "exec 'seq 3' mode=read", "file b mode=write");
        awaitState(relay, DONE);
        assertHolds("1\n2\n3\n", "b");
    }

    @Test
    void whatASocketHasSentIsKeptWhenAnEditRunsTheRouteAgain() throws Exception {
        ServerSocket server = server();
        Relay relay = start(tcp(server) + BREAK, "file b mode=write");
        send(closing(server.accept()), lines(0, 400));
        awaitState(relay, FAILED);

        edit(relay, tcp(server), "file b mode=write");
        try (Socket again = server.accept()) {
            send(again, lines(400, 1000));
        }

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
        assertContains("behind the 4000 bytes", relay.status().reason());
    }

    @ParameterizedTest
    @ValueSource(strings = {"write", "append"})
    void aCopyThatFilledTheDiskIsWholeAfterAnEdit(String mode) throws Exception {
        write("a", lines(0, MANY));
        AutoCloseable full = diskFullAt(ROOM);
        Relay relay = start("file a", "file b mode=" + mode);
        awaitState(relay, FAILED);
        full.close();

        edit(relay, "file a | delay 1ms", "file b mode=" + mode);

        awaitState(relay, DONE);
        assertHolds(lines(0, MANY), "b");
    }

    @ParameterizedTest
    @CsvSource({"write, false", "append, false", "write, true"})
    void aFileThatIsReopenedAfterAFullDiskWritesWhatItHadTaken(String mode, boolean movedAway) throws Exception {
        write("a", lines(0, MANY));
        AutoCloseable full = diskFullAt(ROOM);
        Relay relay = start("file a follow=on", "file b mode=" + mode, "reopen=on");
        awaitReason(relay, "too large");

        if (movedAway) {
            Files.move(folder.resolve("b"), folder.resolve("b.1"));
        } else {
            full.close();
        }

        int first = movedAway ? ROOM : 0;
        awaitSize(MANY * LINE - first, "b");
        relay.stop().get();
        assertHolds(lines(0, MANY).substring(first), "b");
    }

    @Test
    void aFinishedCopyIsNotTakenBackBecauseAnotherOneFailedElsewhere() throws Exception {
        write("first", lines(0, 10));
        write("second", lines(10, 1000));
        Relay relay = start("file first", "file b mode=append");
        awaitState(relay, DONE);
        edit(relay, "file second" + BREAK, "file c mode=append");
        awaitState(relay, FAILED);

        edit(relay, "file second", "file b mode=append");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @Test
    void whatASocketHasSentIsNotTakenBackForAFile() throws Exception {
        write("a", lines(400, 1000));
        ServerSocket server = server();
        Relay relay = start(tcp(server) + BREAK, "file b mode=append");
        send(closing(server.accept()), lines(0, 400));
        awaitState(relay, FAILED);

        edit(relay, "file a", "file b mode=append");

        awaitState(relay, DONE);
        assertHolds(SOURCE, "b");
    }

    @ParameterizedTest
    @ValueSource(strings = {"on", "off"})
    void whatAFullDiskLeftUnwrittenGoesToTheFileThatAnEditNames(String reopen) throws Exception {
        write("a", lines(0, MANY));
        diskFullAt(ROOM);
        Relay relay = start("file a follow=on", "file b mode=write", "reopen=" + reopen);
        awaitReason(relay, "too large");

        edit(relay, "file a", "file c mode=write");

        awaitState(relay, DONE);
        assertHolds(lines(0, MANY).substring(0, ROOM), "b");
        assertHolds(lines(0, MANY).substring(ROOM), "c");
    }

    @Test
    void aCopyThatBrokeAtItsDestinationAndIsEditedToFollowItsSourceHasEachLineOnce() throws Exception {
        write("a", SOURCE);
        Relay relay = start("file a", "file b mode=write" + BREAK);
        awaitState(relay, FAILED);

        edit(relay, "file a follow=on", "file b mode=write");
        append("a", lines(1000, 1001));

        await(() -> Files.readString(folder.resolve("b")).endsWith(lines(1000, 1001)), Boolean::booleanValue);
        assertHolds(lines(0, 1001), "b");
    }

    @Test
    void aSourceThatIsReopenedHalfWayGoesOnWhereItWas() throws Exception {
        write("a", lines(0, MANY));
        Channel reader = registry.open("memory out buffer=1kB");
        start("file a", "memory out buffer=1kB", "reopen=on");
        assertEquals(lines(0, 1000), reader.readString(1000 * LINE));

        loseFileDriver("a");
        registry.add(new FileDriver());

        write("b", reader.readString(MANY * LINE));
        assertHolds(lines(1000, MANY) + lines(0, 1000), "b");
    }

    @ParameterizedTest
    @ValueSource(strings = {"write", "append"})
    void aCopyThatLosesItsDriverHalfWayIsWholeWhenThatIsBack(String mode) throws Exception {
        write("a", lines(0, MANY));
        String to = "file b mode=" + mode;
        Relay relay = start("file a", to + " | delay 100ms buffer=100kB");
        awaitSize(1, "b");

        loseFileDriver("b");
        registry.add(new FileDriver());
        edit(relay, "file a", to);

        awaitState(relay, DONE);
        assertHolds(lines(0, MANY), "b");
    }
}
