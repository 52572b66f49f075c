package io.patchbay.serial;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.driver.Conduit;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.serial.LineSettings;
import io.patchbay.api.serial.ModemLine;
import io.patchbay.api.serial.SerialView;
import io.patchbay.api.serial.driver.Port;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A port between two pumps. A line has no end of stream, so reading ends after a silence once writing has. */
final class SerialStage implements Stage, SerialView {
    private static final String INPUT = "input";
    private static final String OUTPUT = "output";
    private static final String QUIET_SINCE = "quiet-since";

    /** The most that waits for the pump. Even this takes 4 s at 9600 baud, so the rest is better left with its sender. */
    private static final int QUEUE = 4096;

    /** The time for the last bytes to leave an adapter, which the system's queue does not show. */
    private static final long SETTLE = Duration.ofMillis(100).toNanos();

    private final StageContext context;
    private final Port port;
    private final LineChange change;
    private final UnreadOutput unread;
    private final long linger;
    private final AtomicLong taken;
    private final ByteBuffer nothing = ByteBuffer.allocate(0);
    private @Nullable Conduit input;
    private @Nullable Conduit output;

    private interface Action {
        void run() throws IOException;
    }

    SerialStage(StageContext context, Port port, LineChange change, UnreadOutput unread, Duration linger) {
        this.context = context;
        this.port = port;
        this.change = change;
        this.unread = unread;
        this.linger = linger.toNanos();
        taken = context.state().get("taken", AtomicLong.class, AtomicLong::new);
        input = context.state().find(INPUT, Conduit.class).orElse(null);
        output = context.state().find(OUTPUT, Conduit.class).orElse(null);
    }

    @Override
    public void advance() throws IOException {
        if (input == null) {
            Job<Boolean> opening = port.open();
            if (!opening.isDone()) {
                return;
            }
            opening.result();
            input = context.state().get(INPUT, Conduit.class, () -> context.pumpFrom(port.input()));
            output = context.state().get(OUTPUT, Conduit.class, () -> context.pumpTo(port.output()));
        }
        if (input.isEmpty()) {
            input.read(nothing, context.waker()); // Throws if the device has gone, though nobody may be reading.
        }
        change.advance(taken.get());
    }

    @Override
    public boolean isReady() {
        return input != null;
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        int count = input == null ? NOT_NOW : input.read(into, context.waker());
        Optional<Long> quietSince = context.state().find(QUIET_SINCE, Long.class);
        if (quietSince.isEmpty()) {
            return count;
        } else if (count == NOT_NOW) {
            return context.reached(quietSince.get() + linger) ? END : NOT_NOW;
        }
        context.state().put(QUIET_SINCE, context.now());
        return count;
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        // Asking whether it is closed also asks for a turn when the pump makes room.
        if (output == null || output.isClosed(context.waker()) || change.isPending() || output.size() >= QUEUE) {
            return NOT_NOW;
        }
        int length = Math.min(from.remaining(), QUEUE - output.size());
        int count = output.write(from.slice(from.position(), length), context.waker());
        if (count > 0) {
            from.position(from.position() + count);
            taken.addAndGet(count);
        }
        return count;
    }

    @Override
    public boolean finish() throws IOException {
        if (output == null) {
            return false;
        }
        output.end();
        if (!output.isClosed(context.waker())) {
            return false;
        }
        context.state().get(QUIET_SINCE, Long.class, context::now);
        long sent = context.state().get("sent-at", Long.class, context::now);
        boolean atRisk = port.isPseudoTerminal() && unread.isAtRisk(taken.get());
        return taken.get() == 0 || context.isHurried() || context.reached(sent + Math.max(SETTLE, atRisk ? linger : 0));
    }

    @Override
    public boolean leave(boolean now) {
        return !change.isBeingApplied();
    }

    @Override
    public void close(boolean abort) {
        change.close();
        if (port.isPseudoTerminal()) {
            unread.handOn(taken.get());
        }
    }

    @Override
    public LineSettings settings() {
        return port.settings();
    }

    @Override
    public Future<?> requestSettings(LineSettings settings) {
        return start(() -> port.configure(settings));
    }

    @Override
    public Future<?> requestModemLine(ModemLine line, boolean raised) {
        return start(() -> port.set(line, raised));
    }

    @Override
    public Future<Set<ModemLine>> requestModemLines() {
        return context.offload(port::raised).future();
    }

    @Override
    public Future<?> requestBreak(Duration length) {
        return start(() -> port.sendBreak(length));
    }

    @Override
    public Future<?> requestDrain() {
        long total = taken.get();
        return start(() -> port.awaitSent(total, PATIENCE));
    }

    private Future<?> start(Action action) {
        return context.offload(() -> {
                    action.run();
                    return true;
                })
                .future();
    }
}
