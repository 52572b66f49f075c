package io.patchbay.itest.bench;

import static io.patchbay.itest.sound.NumberedSound.SECOND;

import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.sound.NumberedSound;
import io.patchbay.itest.sound.SoundServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** Playing 48 kHz stereo into PulseAudio, with the default buffers. */
final class SoundBenchmarks {
    private static final Duration SETTLE = Duration.ofSeconds(1);
    private static final Duration MEASURE = Duration.ofSeconds(5);
    private static final String PLAYER = "sound mode=play " + SoundServer.FORMAT;

    private SoundBenchmarks() {}

    static void sound(Stand stand, Table table) throws Exception {
        SoundServer server = stand.keep(new SoundServer(stand.folder().resolve("pa")));
        Container container = stand.keep(server.container());
        Path song = Files.write(stand.folder().resolve("song"), NumberedSound.of(60 * SECOND));

        Figure gaps = new Figure("10 swaps", new ArrayList<>());
        try (Child heard = server.listen("n")) {
            container.route("play", "file " + song, PLAYER);
            for (int swap = 1; swap <= 10; swap++) {
                NumberedSound before =
                        NumberedSound.await(heard, NumberedSound.heardBy(heard).frames() + SECOND / 4);
                container
                        .command("use", "sound", swap % 2 == 1 ? "javasound" : "alsa")
                        .succeeded();
                List<Integer> all = NumberedSound.await(
                                heard, NumberedSound.heardBy(heard).frames() + SECOND)
                        .gaps();
                gaps.results()
                        .add(all.stream()
                                        .skip(before.gaps().size())
                                        .mapToInt(gap -> gap)
                                        .sum()
                                * 1e3
                                / SECOND);
            }
        }
        container.command("route", "rm", "play").succeeded();
        table.atMost("Silence at a swap of the sound driver, ms", List.of(gaps), "ms", gaps.median(), 100);

        Map<String, Callable<Double>> players = new LinkedHashMap<>();
        for (String driver : List.of("alsa", "javasound")) {
            players.put(driver, () -> {
                container.route("play", "file " + song, PLAYER + " driver=" + driver);
                double share = shareOfACore(container.child());
                container.command("route", "rm", "play").succeeded();
                return share;
            });
        }
        players.put("aplay", () -> {
            try (Child aplay =
                    server.start(Peers.require("aplay"), "-f", "dat", "-B", "200000", "-F", "20000", song.toString())) {
                return shareOfACore(aplay);
            }
        });
        Map<String, Figure> figures = table.contest(players);
        table.note(
                "Playing 48 kHz stereo, % of a core",
                figures.values(),
                "times aplay",
                figures.get("alsa").median() / figures.get("aplay").median());
    }

    private static double shareOfACore(Child child) throws InterruptedException {
        Thread.sleep(SETTLE.toMillis());
        Duration before = child.process().info().totalCpuDuration().orElseThrow();
        Thread.sleep(MEASURE.toMillis());
        Duration used = child.process().info().totalCpuDuration().orElseThrow().minus(before);
        return 100.0 * used.toMillis() / MEASURE.toMillis();
    }
}
