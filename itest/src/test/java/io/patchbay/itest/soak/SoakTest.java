package io.patchbay.itest.soak;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.itest.harness.Server;
import java.io.EOFException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The shortest soak, and proof that its checks notice what they are for. */
@Tag("container")
@Tag("soak")
class SoakTest {
    private final Report report = new Report(0);

    @Test
    @Timeout(value = 20, unit = MINUTES)
    void aMinuteOfSwapsAndFaultsCostsNoByteAndLeavesNothingBehind(
            @TempDir(cleanup = CleanupMode.ON_SUCCESS) Path folder) throws Exception {
        Report outcome = SoakRun.perform(new Schedule(Duration.ofMinutes(1), 50, 1), folder, line -> {});
        assertFalse(outcome.hasFaults(), () -> outcome + "The container's log is in " + folder);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cut", "corrupt", "lose", "double", "append"})
    void anEchoThatHarmsOneByteIsNoticed(String harm) throws Exception {
        try (Server server = new Server(0, socket -> {
                    byte[] bytes = socket.getInputStream().readAllBytes();
                    bytes[500] ^= (byte) (harm.equals("corrupt") ? 1 : 0);
                    socket.getOutputStream()
                            .write(bytes, 0, harm.equals("lose") ? 499 : harm.equals("double") ? 501 : 500);
                    socket.getOutputStream().write(bytes, 500, harm.equals("cut") ? 499 : 500);
                    socket.getOutputStream().write(bytes, 0, harm.equals("append") ? 1 : 0);
                });
                CheckedStream stream = new CheckedStream(server.port(), report)) {
            stream.send(1000);
            Class<? extends Throwable> expected = harm.equals("cut") ? EOFException.class : AssertionError.class;
            assertThrows(expected, stream::finish);
        }
    }

    @Test
    void aShortageExcusesOnlyTheWorkThatItOverlaps() throws Exception {
        Excuses excuses = new Excuses(report);
        long before = System.nanoTime();
        assertThrows(AssertionError.class, () -> excuses.requireShortage(before, "work", "refused"));
        excuses.duringShortage(() -> excuses.requireShortage(System.nanoTime(), "work", "refused"));
        excuses.requireShortage(before, "work", "refused");
        assertThrows(AssertionError.class, () -> excuses.requireShortage(System.nanoTime() + 1, "work", "refused"));
        assertThrows(AssertionError.class, () -> excuses.requireSlowUpdate("http", before, "work", "cut off"));
    }

    @Test
    void aKibibyteLeftByEachOfAThousandSwapsIsNotFlatAndNorIsOneOldLoader() {
        Footprint warm = new Footprint(12 << 20, 4 << 20, 30 << 20, 26, 130, List.of());
        Schedule full = new Schedule(Duration.ofMinutes(20), 1_000, 1);
        long swaps = (long) (full.rounds() - full.warmUpRounds()) * Replacements.SWAPS_A_ROUND;
        Footprint end =
                new Footprint(warm.heap() + swaps * 1024, 4 << 20, 30 << 20, 26, 130, List.of("io.patchbay.tcp"));
        assertEquals(List.of(), warm.excessOver(warm));
        assertEquals(List.of("heap, KiB", "a class loader of io.patchbay.tcp"), end.excessOver(warm));
    }
}
