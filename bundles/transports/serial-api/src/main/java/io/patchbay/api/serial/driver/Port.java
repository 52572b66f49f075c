package io.patchbay.api.serial.driver;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.serial.LineSettings;
import io.patchbay.api.serial.ModemLine;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One serial port, from before it opens until it is closed. It runs no driver code, so a stage keeps it in its state.
 * {@link #open} and {@link #close} are for the loop. Whatever declares an {@link IOException} blocks, and is for a worker.
 */
public final class Port implements Closeable {
    private static final Claims CLAIMS = new Claims();

    /** jSerialComm keeps one error number for all ports that have failed to open. */
    private static final Object OPENING = new Object();

    private static final int READ_TIMEOUT_MS = 500;
    private static final Duration POLL = Duration.ofMillis(5);
    private static final Duration LONGEST_BREAK = Duration.ofSeconds(10);

    /** More than any system keeps for a port, so that a device that never pauses cannot hold up the opening. */
    private static final int MAX_DISCARDED = 1024 * 1024;

    /** How long a close waits for other threads to come out of the library. */
    private static final Duration EVICTION = Duration.ofSeconds(2);

    private final StageContext context;
    private final Path device;
    private final Set<ModemLine> raisedAtFirst;

    /** Held shared during each call into the library, so that the descriptor is not closed and reused under one. */
    private final ReentrantReadWriteLock inUse = new ReentrantReadWriteLock();

    private final AtomicReference<@Nullable SerialPort> handle = new AtomicReference<>();
    private final AtomicLong written = new AtomicLong();
    private volatile LineSettings settings;
    private volatile boolean pseudo;
    private volatile boolean closed;
    private @Nullable Job<Boolean> opening;

    interface Call<T> {
        T on(SerialPort port) throws IOException;
    }

    /** A port that is not open yet, whose outputs will be as in {@code raised}. */
    public Port(StageContext context, Path device, LineSettings settings, Set<ModemLine> raised) {
        this.context = context;
        this.device = PortErrors.WINDOWS ? device : context.resolve(device);
        this.settings = settings;
        this.raisedAtFirst = Set.copyOf(raised);
    }

    /** Why no port can be opened on this host, if that can be told without loading anything. */
    public static Optional<String> whyUnavailable() {
        return NativeLibrary.whyUnavailable();
    }

    /** The paths of this host's serial ports. */
    public static List<String> devices() throws IOException {
        NativeLibrary.load(CLAIMS::awaitNone);
        return Arrays.stream(SerialPort.getCommPorts())
                .map(SerialPort::getSystemPortPath)
                .sorted()
                .toList();
    }

    /**
     * Starts to open it, unless that has been done. Unlike other jobs, this one is the same for a stage's successor. If the
     * route drops unclaimed data, what the system has kept from earlier is discarded, and counted as {@code unclaimed}.
     */
    public Job<Boolean> open() {
        if (opening == null) {
            boolean discarding = context.opening().dropsUnclaimed();
            opening = context.offload(() -> connect(discarding));
        }
        return opening;
    }

    /** The settings in force. */
    public LineSettings settings() {
        return settings;
    }

    /** Whether it is a pseudo-terminal, which cannot tell how much its other end has yet to read. */
    public boolean isPseudoTerminal() {
        return pseudo;
    }

    /** What arrives, for a pump. It never ends: it fails when the device goes, and closing it lets go of the device. */
    public InputStream input() {
        return new PortInput(this);
    }

    /** What is to be sent, for a pump. Closing it waits until the system has sent it all. */
    public OutputStream output() {
        return new PortOutput(this);
    }

    /** Changes the settings, or keeps the old ones and throws. */
    public synchronized void configure(LineSettings next) throws IOException {
        if (!call(port -> apply(port, next))) {
            call(port -> apply(port, settings));
            throw PortErrors.refused(next);
        }
        settings = next;
    }

    /** Raises or lowers an output. */
    public void set(ModemLine line, boolean raised) throws IOException {
        boolean done = call(port -> switch (line) {
            case DTR -> raised ? port.setDTR() : port.clearDTR();
            case RTS -> raised ? port.setRTS() : port.clearRTS();
            default ->
                throw new ChannelException(ErrorCode.BAD_PARAMETER, line + " is an input; only DTR and RTS can be set");
        });
        if (!done) {
            throw new ChannelException(ErrorCode.BAD_PARAMETER, "the device has no " + line + " line");
        }
    }

    /** The lines that are raised. */
    public Set<ModemLine> raised() throws IOException {
        return call(port -> Arrays.stream(ModemLine.values())
                .filter(line -> switch (line) {
                    case DTR -> port.getDTR();
                    case RTS -> port.getRTS();
                    case CTS -> port.getCTS();
                    case DSR -> port.getDSR();
                    case DCD -> port.getDCD();
                    case RI -> port.getRI();
                })
                .collect(Collectors.toUnmodifiableSet()));
    }

    /** Holds the line in the break condition for that long, or until the port is closed. */
    public synchronized void sendBreak(Duration length) throws IOException {
        if (length.isNegative() || length.isZero() || length.compareTo(LONGEST_BREAK) > 0) {
            throw new ChannelException(ErrorCode.BAD_PARAMETER, "a break must last more than zero and at most 10s");
        }
        boolean done = call(port -> {
            if (!port.setBreak()) {
                return false;
            }
            for (long start = System.nanoTime(); !closed && System.nanoTime() - start < length.toNanos(); ) {
                LockSupport.parkNanos(Math.min(POLL.toNanos(), length.toNanos()));
            }
            return port.clearBreak();
        });
        if (!done) {
            throw PortErrors.refused("a break");
        }
    }

    /** Waits until the first {@code total} bytes have come through {@link #output}, and the system's queue is empty. */
    public void awaitSent(long total, Duration limit) throws IOException {
        long start = System.nanoTime();
        for (long left = unsent(total); left > 0; left = unsent(total)) {
            if (Duration.ofNanos(System.nanoTime() - start).compareTo(limit) > 0) {
                throw new ChannelException(ErrorCode.TIMEOUT, left + " bytes are still waiting to be sent");
            }
            LockSupport.parkNanos(POLL.toNanos());
        }
    }

    /** How many of the first {@code total} bytes have yet to come through {@link #output}, plus those in the system's queue. */
    public long unsent(long total) throws IOException {
        return Math.max(0, total - written.get()) + orGone(call(SerialPort::bytesAwaitingWrite));
    }

    /** Lets go of the device without waiting. What has not been sent is lost. */
    @Override
    public void close() {
        closed = true;
        if (opening != null) {
            var unused = context.offload(this::release);
        }
    }

    boolean isClosed() {
        return closed;
    }

    /** Gives 0 if nothing has come for a while. */
    int read(byte[] bytes, int offset, int length) throws IOException {
        return orGone(call(port -> port.readBytes(bytes, length, offset)));
    }

    int write(byte[] bytes, int offset, int length) throws IOException {
        int count = call(port -> port.writeBytes(bytes, length, offset));
        written.addAndGet(orGone(count == 0 ? -1 : count));
        return count;
    }

    /** Closes the device, if it is open and no other thread is closing it. */
    boolean release() {
        SerialPort port = handle.getAndSet(null);
        if (port == null) {
            return false;
        }
        // A read wakes when the mode changes, and a write when there is room.
        for (long start = System.nanoTime();
                inUse.getReadLockCount() > 0 && System.nanoTime() - start < EVICTION.toNanos(); ) {
            port.setComPortTimeouts(SerialPort.TIMEOUT_NONBLOCKING, 0, 0);
            port.flushIOBuffers();
            if (pseudo) {
                port.setFlowControl(SerialPort.FLOW_CONTROL_DISABLED); // Having no queue, it has no room while paused.
            }
            LockSupport.parkNanos(POLL.toNanos());
        }
        port.closePort();
        CLAIMS.release(this);
        return true;
    }

    private static int orGone(int count) throws ChannelException {
        if (count < 0) {
            throw PortErrors.gone();
        }
        return count;
    }

    private <T> T call(Call<T> call) throws IOException {
        inUse.readLock().lock();
        try {
            SerialPort port = handle.get();
            if (closed) {
                throw new ChannelException(ErrorCode.NOT_OPEN, "it is closed");
            } else if (port == null) {
                throw PortErrors.gone();
            }
            return call.on(port);
        } finally {
            inUse.readLock().unlock();
        }
    }

    private boolean connect(boolean discarding) throws IOException {
        // Given a path that is missing, jSerialComm would open the device of the same name in /dev.
        String name = (PortErrors.WINDOWS ? device : device.toRealPath()).toString();
        if (!PortErrors.WINDOWS
                && !Files.readAttributes(device, BasicFileAttributes.class).isOther()) {
            throw PortErrors.notSerial();
        }
        NativeLibrary.load(CLAIMS::awaitNone);
        pseudo = name.startsWith("/dev/pts/") || name.matches("/dev/ttys[0-9]+");
        CLAIMS.claim(name, this);
        try {
            handle.set(openDevice(name, discarding));
        } catch (IOException | RuntimeException e) {
            CLAIMS.release(this);
            throw e;
        }
        return !(closed && release());
    }

    private SerialPort openDevice(String name, boolean discarding) throws ChannelException {
        SerialPort port;
        try {
            port = SerialPort.getCommPort(name);
        } catch (SerialPortInvalidPortException e) {
            throw PortErrors.gone();
        }
        apply(port, pseudo ? settings.withCharacter(8, LineSettings.Parity.NONE, 1) : settings);
        if (discarding) {
            port.setComPortTimeouts(SerialPort.TIMEOUT_NONBLOCKING, 0, 0);
        } else {
            makeReadsWait(port);
        }
        port.setDTRandRTS(raisedAtFirst.contains(ModemLine.DTR), raisedAtFirst.contains(ModemLine.RTS));
        synchronized (OPENING) {
            if (!port.openPort(0)) {
                throw PortErrors.ofOpening(port.getLastErrorCode(), settings);
            }
        }
        if (discarding) {
            discardInput(port);
        }
        if ((discarding && !makeReadsWait(port)) || (pseudo && !apply(port, settings))) {
            port.closePort();
            throw PortErrors.refused(settings);
        }
        return port;
    }

    private static boolean makeReadsWait(SerialPort port) {
        return port.setComPortTimeouts(SerialPort.TIMEOUT_READ_SEMI_BLOCKING, READ_TIMEOUT_MS, 0);
    }

    /** By reading, since the library's flush would also discard what an earlier port has sent to a pseudo-terminal. */
    private void discardInput(SerialPort port) {
        byte[] sink = new byte[4096];
        long total = 0;
        int count;
        do {
            count = port.readBytes(sink, sink.length);
            total += Math.max(0, count);
        } while (count > 0 && total < MAX_DISCARDED);
        context.count("unclaimed", total);
    }

    private boolean apply(SerialPort port, LineSettings line) {
        int parity = switch (line.parity()) {
            case NONE -> SerialPort.NO_PARITY;
            case ODD -> SerialPort.ODD_PARITY;
            case EVEN -> SerialPort.EVEN_PARITY;
            case MARK -> SerialPort.MARK_PARITY;
            case SPACE -> SerialPort.SPACE_PARITY;
        };
        int flow = switch (line.flow()) {
            case NONE -> SerialPort.FLOW_CONTROL_DISABLED;
            case RTS_CTS -> SerialPort.FLOW_CONTROL_RTS_ENABLED | SerialPort.FLOW_CONTROL_CTS_ENABLED;
            case XON_XOFF -> SerialPort.FLOW_CONTROL_XONXOFF_IN_ENABLED | SerialPort.FLOW_CONTROL_XONXOFF_OUT_ENABLED;
        };
        int stopBits = line.stopBits() == 1 ? SerialPort.ONE_STOP_BIT : SerialPort.TWO_STOP_BITS;
        // A pseudo-terminal drops the size and parity, and the C library then fails a call that has changed nothing
        // else.
        // So it gets them last, coming from plain characters.
        return (!pseudo || port.setComPortParameters(line.baud(), 8, stopBits, SerialPort.NO_PARITY))
                && port.setFlowControl(flow)
                && port.setComPortParameters(line.baud(), line.dataBits(), stopBits, parity);
    }
}
