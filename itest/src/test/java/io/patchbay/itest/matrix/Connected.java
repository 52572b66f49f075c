package io.patchbay.itest.matrix;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.Listener;
import io.patchbay.api.net.SocketView;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.itest.matrix.EndpointFixture.Prepared;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Fixtures for endpoints that have a peer, which the test plays through a channel. */
final class Connected {
    private static final int BATCH = 12_000;

    /** A pseudo-terminal that is closed keeps no more than 4 KiB for its reader. */
    private static final int LAST_BATCH = 3_000;

    /** How the end of the data crosses a link. */
    private enum Ending {
        /** Each side tells the other. */
        SIGNALLED,
        /** It does not, and the endpoint's reading ends by itself after its writing has. */
        LINGER,
        /** It does not, and the endpoint stays open. */
        NONE
    }

    private Connected() {}

    static Prepared memory(Trial trial) {
        return talking(trial, "memory " + trial.file("far"), Ending.SIGNALLED, () -> trial.open(trial.memory("far")));
    }

    static Prepared tcp(Trial trial) throws IOException {
        Listener server = trial.closing(trial.registry().listen("tcp-listen 0"));
        return talking(
                trial,
                "tcp 127.0.0.1:" + portOf(server.view(SocketView.class)),
                Ending.SIGNALLED,
                accepting(trial, server));
    }

    static Prepared tcpListener(Trial trial) {
        return talking(trial, "tcp-listen 0", Ending.SIGNALLED, () -> trial.open("tcp " + trial.address()));
    }

    static Prepared unix(Trial trial) throws IOException {
        Listener server = trial.closing(trial.registry().listen("unix-listen " + trial.file("s")));
        return talking(trial, "unix " + trial.file("s"), Ending.SIGNALLED, accepting(trial, server));
    }

    static Prepared unixListener(Trial trial) {
        return talking(trial, "unix-listen " + trial.file("s"), Ending.SIGNALLED, () -> {
            trial.awaitListening();
            return trial.open("unix " + trial.file("s"));
        });
    }

    static Prepared udp(Trial trial) throws IOException {
        String near = "127.0.0.1:" + Loopback.freePort();
        Channel far = trial.open("udp " + near + " bind=127.0.0.1:0 linger=60s");
        String stage = "udp 127.0.0.1:" + portOf(far.view(SocketView.class)) + " bind=" + near + " linger=10ms";
        return talking(trial, stage, Ending.LINGER, onceOpen(trial, far));
    }

    static Prepared udpListener(Trial trial) {
        return talking(trial, "udp-listen 0", Ending.NONE, () -> trial.open("udp " + trial.address()));
    }

    static Prepared eth(Trial trial) throws IOException {
        Channel far = trial.open("eth far" + trial.worker() + " buffers=256");
        return talking(
                trial, "eth near" + trial.worker() + " buffers=256 linger=10ms", Ending.LINGER, onceOpen(trial, far));
    }

    static Prepared serial(Trial trial) throws Exception {
        PtyPair cable = trial.closing(PtyPair.in(trial.file("")));
        Channel far = trial.open("serial " + cable.far() + " linger=60s");
        return talking(trial, "serial " + cable.near() + " linger=10ms", Ending.LINGER, () -> far);
    }

    static Prepared program(Trial trial) throws IOException {
        Listener server = trial.closing(trial.registry().listen("unix-listen " + trial.file("s")));
        // A program's output ends when it exits, so it must not wait for the end of an input that never comes.
        boolean waits = trial.uses(Direction.WRITE)
                || trial.cell().layer().fixture().counterpart().isPresent();
        String command =
                Peers.require("socat") + (waits ? " -t 600" : " -t 0") + " STDIO UNIX-CONNECT:" + trial.file("s");
        return talking(trial, "exec '" + command + "'", Ending.SIGNALLED, accepting(trial, server));
    }

    /** A process has one standard input, so each cell gets a driver that has pipes in its place. */
    static Prepared stdio(Trial trial) throws Exception {
        Pipe input = Pipe.open();
        Pipe output = Pipe.open();
        Stream.of(input.source(), input.sink(), output.source(), output.sink()).forEach(trial::closing);
        Supplier<InputStream> in = () -> Channels.newInputStream(input.source());
        Supplier<OutputStream> out = () -> Channels.newOutputStream(output.sink());
        BooleanSupplier terminal = () -> false;
        var overStreams = trial.cell()
                .endpoint()
                .driver()
                .getClass()
                .getDeclaredConstructor(Supplier.class, Supplier.class, BooleanSupplier.class);
        overStreams.setAccessible(true);
        trial.isolate(overStreams.newInstance(in, out, terminal));
        return talking(
                trial,
                "stdio",
                Ending.SIGNALLED,
                () -> trial.own(trial.registry()
                        .wrap(
                                "far",
                                Channels.newInputStream(output.source()),
                                Channels.newOutputStream(input.sink()))));
    }

    static int portOf(Optional<SocketView> socket) throws IOException {
        return ((InetSocketAddress) socket.orElseThrow().localAddress()).getPort();
    }

    private static Callable<Channel> accepting(Trial trial, Listener server) {
        return () -> trial.own(server.accept(Await.LIMIT));
    }

    /** For packets, which are lost if they come before the endpoint has opened. */
    private static Callable<Channel> onceOpen(Trial trial, Channel far) {
        return () -> {
            trial.awaitOpen();
            return far;
        };
    }

    private static Prepared talking(Trial trial, String stage, Ending ending, Callable<Channel> connect) {
        return new Prepared(stage, () -> talk(trial, ending, connect));
    }

    /**
     * The two ends take turns. The far one ends first, so the last batch crosses a half-closed link with the end on its heels. It
     * also talks where the route does not read, which must do no harm.
     */
    private static void talk(Trial trial, Ending ending, Callable<Channel> connect) throws Exception {
        Channel far = connect.call();
        shakeHands(trial, far);
        boolean signalled = ending == Ending.SIGNALLED
                || trial.cell().layer().fixture().counterpart().isPresent();
        // A datagram that a listener finds after the session has closed would start another.
        boolean knocksOnly = ending == Ending.NONE && !trial.uses(Direction.READ);
        for (boolean last : new boolean[] {false, true}) {
            Numbered said = trial.data(knocksOnly ? 1 : BATCH);
            if (!(knocksOnly && last)) {
                said.writeTo(far);
            }
            if (last && signalled) {
                far.shutdown(Direction.WRITE);
            }
            if (trial.uses(Direction.READ)) {
                trial.expect(said);
            }
            if (trial.uses(Direction.WRITE)) {
                (last ? trial.sendLast(trial.data(LAST_BATCH)) : trial.send(trial.data(BATCH))).expectFrom(far);
            }
        }
        if (signalled) {
            assertEquals(Channel.END, far.read(ByteBuffer.allocate(2048)), "what the far end reads after the data");
        }
        if (!trial.uses(Direction.READ)) {
            trial.awaitCleanEnd();
        } else if (signalled || (ending == Ending.LINGER && trial.uses(Direction.WRITE))) {
            trial.expectEnd();
            trial.awaitCleanEnd();
        } else {
            assertEquals(0, trial.stop().length, "bytes after the data");
        }
    }

    private static void shakeHands(Trial trial, Channel far) throws IOException {
        Cell cell = trial.cell();
        Optional<String> counterpart = cell.layer().fixture().counterpart().map(layer -> layer.apply(trial));
        if (counterpart.isPresent()) {
            far.addLayers(counterpart.get());
        }
        if (!cell.sent().isEmpty()) {
            assertEquals(cell.sent(), far.readString(cell.sent().length()));
        }
        if (!cell.awaited().isEmpty()) {
            far.writeString(cell.awaited());
        }
    }
}
