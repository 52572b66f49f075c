package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.ticks.DelayedInputStream;
import io.patchbay.api.ticks.DelayedOutputStream;
import io.patchbay.api.ticks.Rate;
import io.patchbay.api.ticks.RateLimitInputStream;
import io.patchbay.api.ticks.RateLimitOutputStream;
import io.patchbay.api.ticks.RealTimeTickSource;
import io.patchbay.api.ticks.SteppedTickSource;
import io.patchbay.api.ticks.TickSource;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

/** The ticks jar with nothing beside it but the JDK and a program. */
class TicksAloneTest {
    /** Sends a text through every stream, on both sources. */
    public static final class Program implements Callable<String> {
        @Override
        public String call() throws IOException {
            var wire = new ByteArrayOutputStream();
            try (var ticks = new SteppedTickSource();
                    var out = new RateLimitOutputStream(
                            ticks, new DelayedOutputStream(ticks, wire, 2, 8), Rate.perTick(1), 0, 8)) {
                out.write(new byte[] {1, 2, 3});
                ticks.step(5);
            }
            var sent = new ByteArrayInputStream(wire.toByteArray());
            try (var ticks = RealTimeTickSource.start(Duration.ofMillis(1));
                    var limited = new RateLimitInputStream(ticks, sent, Rate.perTick(1), 0, 8);
                    var in = new DelayedInputStream(ticks, limited, 2, 8)) {
                limited.setEofDetection(true);
                in.setEofDetection(true);
                return Arrays.toString(in.readAllBytes());
            }
        }
    }

    @Test
    void everyStreamAndSourceWorksWithoutTheApiOrOsgi() throws Exception {
        URL[] path = {location(TickSource.class), location(Program.class)};
        try (var alone = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            assertThrows(ClassNotFoundException.class, () -> alone.loadClass("io.patchbay.api.VirtualClock"));
            var program = (Callable<?>)
                    alone.loadClass(Program.class.getName()).getConstructor().newInstance();
            assertEquals("[1, 2, 3]", program.call());
        }
    }

    private static URL location(Class<?> type) {
        return type.getProtectionDomain().getCodeSource().getLocation();
    }
}
