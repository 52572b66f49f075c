package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus.State;
import io.patchbay.api.process.Command;
import io.patchbay.pipe.ExecDriver;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Programs in routes. */
class ExecRouteTest extends RouteFixture {
    @TempDir
    Path folder;

    @BeforeEach
    void addDriver() throws IOException {
        registry.add(new ExecDriver());
        registry.changeDirectory(folder);
    }

    private static String shell(String script) {
        return Command.shell(script).toString();
    }

    @Test
    void aClientThatHasHalfClosedGetsAnAnswerTwoSecondsLater() throws Exception {
        Socket client = connect(portOf(start("tcp-listen 0", shell("sleep 2; sort"))));
        send(client, "b\na\n");
        client.shutdownOutput();
        expect("a\nb\n", client);
        expectEnd(client);
    }

    @Test
    void aProgramFinishesItsWorkThoughNobodyReadsItsOutput() throws Exception {
        List<String> sources =
                List.of(shell("exec head -c 3000000 /dev/zero <&-"), "exec 'head -c 3000000 /dev/zero' mode=read");
        for (String source : sources) {
            awaitState(start(source, shell("tee part; seq 300000; sleep .2; mv part whole")), State.DONE);
            assertEquals(3_000_000, Files.size(folder.resolve("whole")));
            Files.delete(folder.resolve("whole"));
        }
    }

    @Test
    void aProgramThatOutstaysItsLingerFailsTheRoute() throws Exception {
        Relay relay = start("exec 'echo hi' mode=read", "exec 'sleep 600' linger=100ms");
        assertContains("quiet for 100ms", awaitState(relay, State.FAILED).reason());
    }

    @Test
    void lingerAndKillAfterAreEditedWhileTheProgramRuns() throws Exception {
        String stubborn = shell("trap '' TERM; echo $$ >> pids; cat; exec sleep 600");
        Relay relay = start("exec 'echo hi' mode=read", stubborn + " kill-after=60s");
        Path pids = folder.resolve("pids");
        await(() -> pids.toFile().length(), size -> size > 0);
        ProcessHandle program =
                ProcessHandle.of(Long.parseLong(Files.readString(pids).strip())).orElseThrow();

        relay.update(route("exec 'echo hi' mode=read", stubborn + " kill-after=1ms linger=10ms"));

        program.onExit().get(50, TimeUnit.SECONDS);
        assertContains("quiet for 10ms", awaitState(relay, State.FAILED).reason());
        assertEquals(1, Files.readAllLines(pids).size());
    }

    @Test
    void theStatusOfAProgramThatIsOnlyWrittenCountsToo() throws Exception {
        Relay relay = start("exec 'echo hi'", shell("cat; kill -TERM $$") + " mode=write");
        assertContains(
                "status 143 (signal 15, SIGTERM)",
                awaitState(relay, State.FAILED).reason());
    }

    @Test
    void aProgramThatKeepsTalkingToAClientThatHasLeftIsEnded() throws Exception {
        Relay relay = start("tcp-listen 0", "exec yes");
        try (Socket client = connect(portOf(relay))) {
            client.shutdownOutput();
            expect("y\n", client);
        }
        await(relay::status, status -> status.connections() == 0);
    }

    @Test
    void reopenRunsTheProgramAgainForTheSameClient() throws Exception {
        Socket client = connect(portOf(start("tcp-listen 0", shell("echo ready; head -1; exit 1"), "reopen=on")));
        for (String line : List.of("one\n", "two\n", "three\n")) {
            expect("ready\n", client);
            send(client, line);
            expect(line, client);
        }
    }

    @Test
    void aProgramThatIsOnlyWrittenIsRunAgainWhenReopenedOrShared() throws Exception {
        for (String setting : List.of("reopen=on", "share=all")) {
            Relay relay = start("tcp-listen 0", shell("echo >> " + setting) + " mode=write", setting);
            if (setting.startsWith("reopen")) {
                connect(portOf(relay));
            }
            Path runs = folder.resolve(setting);
            await(() -> Files.exists(runs) && Files.size(runs) >= 3, Boolean::booleanValue);
        }
    }

    @Test
    void aProgramThatExitsAtOnceIsNotTakenForOneThatFailedToOpen() throws Exception {
        for (int i = 0; i < 20; i++) {
            awaitState(start("echo", shell("echo >> runs") + " mode=write"), State.DONE);
        }
        assertEquals(20, Files.size(folder.resolve("runs")));
    }

    @Test
    void clientsShareOneProgram() throws Exception {
        int port = portOf(start("tcp-listen 0", "exec 'cat -n'", "share=takeover"));
        for (int number = 1; number <= 3; number++) {
            Socket client = connect(port);
            send(client, "x\n");
            expect("     " + number + "\tx\n", client);
        }
    }

    @Test
    void aProgramStartsOnceThoughItsDriverIsReplacedAsItStarts() throws Exception {
        Command command = Command.shell("echo >> runs; cat; wc -l < runs").withLinger(Duration.ofDays(1));
        var opening = inBackground(() -> registry.open(Chain.of(command.toStage())));
        for (int swaps = 0; swaps < 50 && !opening.isDone(); swaps++) {
            ExecDriver build = new ExecDriver();
            registry.add(build);
            registry.remove(build);
        }
        Channel channel = opening.get();
        channel.shutdown(Direction.WRITE);
        assertEquals("1", rest(channel).strip());
    }
}
