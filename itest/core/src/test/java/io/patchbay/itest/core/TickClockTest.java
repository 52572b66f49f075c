package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.ticks.SteppedTickSource;
import io.patchbay.api.ticks.TickClock;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Chains of real drivers on a clock made of ticks. */
class TickClockTest extends CoreTest {
    private static final long HOUR = 3_600_000;

    @Test
    void anHourOfLinkTimeDeliversEveryMessageAtItsExactTick() throws IOException {
        sendEverySecondForAnHour(0);
    }

    @Test
    void linkTimeRunsEvenlyThroughTheTickWrap() throws IOException {
        sendEverySecondForAnHour(Long.MAX_VALUE - HOUR / 2 - 100);
    }

    private void sendEverySecondForAnHour(long startTick) throws IOException {
        try (var ticks = new SteppedTickSource(startTick)) {
            var clock = new TickClock(ticks, Duration.ofMillis(1));
            Channel near = registry.open(Chain.parse("memory link | delay 600ms"), clock);
            Channel far = registry.open(Chain.parse("memory link"), clock);
            for (int second = 0; second < HOUR / 1000; second++) {
                near.write(ByteBuffer.allocate(4).putInt(0, second));
                ByteBuffer received = ByteBuffer.allocate(8);
                ticks.step(599);
                assertEquals(Channel.NOT_NOW, far.tryRead(received));
                ticks.step();
                assertEquals(4, far.tryRead(received));
                assertEquals(second, received.getInt(0));
                ticks.step(400);
            }
            assertEquals(Duration.ofHours(1).toNanos(), clock.nanos());
            near.abort();
            far.abort();
        }
    }
}
