package io.patchbay.itest.core;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.Selection;
import io.patchbay.api.driver.Driver;
import io.patchbay.delay.DelayDriver;
import io.patchbay.registry.Limits;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Any interleaving of writes, reads, clock steps, option changes and swaps preserves the stream. */
class StreamPropertyTest {
    @Property(seed = "20", tries = 300)
    void anyInterleavingPreservesTheStream(@ForAll long seed) throws IOException {
        try (Rig rig = new Rig()) {
            new Run(rig, new Random(seed)).play();
        }
    }

    private static final class Way {
        final ByteArrayOutputStream sent = new ByteArrayOutputStream();
        final ByteArrayOutputStream received = new ByteArrayOutputStream();
        final List<Integer> sentSizes = new ArrayList<>();
        final List<Integer> receivedSizes = new ArrayList<>();
        final Channel sender;
        final Channel receiver;
        boolean shut;
        boolean ended;

        Way(Channel sender, Channel receiver) {
            this.sender = sender;
            this.receiver = receiver;
        }

        void write(byte[] data) throws IOException {
            int count = shut ? NOT_NOW : sender.tryWrite(ByteBuffer.wrap(data));
            if (count >= 0) {
                sent.write(data, 0, count);
                sentSizes.add(count);
            }
        }

        boolean read(int most) throws IOException {
            ByteBuffer buffer = ByteBuffer.allocate(most);
            int count = receiver.tryRead(buffer);
            ended = count == END;
            if (count >= 0) {
                received.write(buffer.array(), 0, count);
                receivedSizes.add(count);
            }
            return count >= 0;
        }

        void shut() throws IOException {
            shut = true;
            sender.shutdown(Direction.WRITE);
        }
    }

    private static final class Run {
        private static final int LARGEST = 20_000;

        private final Rig rig;
        private final Random random;
        private final boolean packets;
        private final List<Driver> builds = new ArrayList<>();
        private final Ends ends;
        private final List<Way> ways;

        Run(Rig rig, Random random) throws IOException {
            this.rig = rig;
            this.random = random;
            addBuild();
            if (random.nextBoolean()) {
                Limits usual = Limits.defaults();
                rig.registry()
                        .setLimits(new Limits(
                                usual.driverWait(), usual.drainTime(), usual.grace(), random.nextInt(100_000)));
            }
            packets = random.nextInt(4) == 0;
            ends = packets
                    ? rig.packets(layers())
                    : rig.stream(layers(), 50 + random.nextInt(5000), 50 + random.nextInt(5000));
            ways = List.of(new Way(ends.near(), ends.far()), new Way(ends.far(), ends.near()));
        }

        void play() throws IOException {
            for (int i = 0; i < 150; i++) {
                act(ways.get(random.nextInt(2)), i);
            }
            if (builds.isEmpty()) {
                addBuild();
            }
            for (Way way : ways) {
                way.shut();
                for (int idle = 0; !way.ended; idle = way.read(LARGEST) ? 0 : idle + 1) {
                    assertTrue(idle < 100, "the stream is stuck");
                    rig.clock().advance(Duration.ofMillis(50));
                }
                assertArrayEquals(way.sent.toByteArray(), way.received.toByteArray());
                if (packets) {
                    assertEquals(way.sentSizes, way.receivedSizes);
                }
            }
        }

        private void act(Way way, int step) throws IOException {
            switch (random.nextInt(12)) {
                case 0, 1, 2 -> {
                    byte[] data = new byte[random.nextInt(random.nextBoolean() ? 4 : LARGEST)];
                    random.nextBytes(data);
                    way.write(data);
                }
                case 3, 4 -> way.read(packets ? LARGEST : 1 + random.nextInt(LARGEST));
                case 5, 6 -> rig.clock().advance(Duration.ofMillis(random.nextInt(40)));
                case 7 -> {
                    if (!builds.isEmpty()) {
                        way.sender.setLayers(layers());
                    }
                }
                case 8 -> addBuild();
                case 9 -> {
                    if (!builds.isEmpty()) {
                        rig.registry().remove(builds.remove(random.nextInt(builds.size())));
                    }
                }
                case 10 -> new Selection().readable(way.receiver).select(Duration.ZERO);
                default -> {
                    if (step > 120) {
                        way.shut();
                    }
                }
            }
        }

        private void addBuild() {
            builds.add(new DelayDriver());
            rig.registry().add(builds.get(builds.size() - 1));
        }

        private String layers() {
            return Stream.generate(() -> "delay %dms jitter=%dms buffer=%dB dir=%s"
                            .formatted(
                                    random.nextInt(50),
                                    random.nextInt(20),
                                    100 + random.nextInt(50_000),
                                    List.of("read", "write", "both").get(random.nextInt(3))))
                    .limit(random.nextInt(4))
                    .collect(Collectors.joining(" | "));
        }
    }
}
