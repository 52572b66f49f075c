package io.patchbay.itest.release;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.sound.NumberedSound;
import java.io.ByteArrayOutputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A release's driver and today's take over each other's connections, whichever of them opened those. */
@Tag("container")
@Tag("peers")
class ReleasedSwapTest extends ReleaseFixture {
    /** Traffic through a driver. */
    private interface Traffic {
        /** Returns once more data has gone through. */
        void advance() throws Exception;
    }

    /** The pieces of {@link #DATA} that go through a file: one with each build, and the last after the swaps. */
    private static final int PIECES = 6;

    /** More than the buffers between a file and a socket hold, so that each swap finds the file partly read. */
    private static final int PIECE = 1 << 20;

    private static final byte[] DATA = NumberedSound.of(PIECES * PIECE / Integer.BYTES);

    @TempDir
    static Path homes;

    static Container container;

    @TempDir
    Path folder;

    private int piecesSent;

    @BeforeParameterizedClassInvocation
    static void start(Release release) throws Exception {
        container = Container.start(homes.resolve(release.version()));
    }

    @AfterParameterizedClassInvocation
    static void stop() throws Exception {
        if (container != null) {
            container.close();
        }
    }

    @AfterEach
    void tidyUp() throws Exception {
        removeRoutes(container);
        assertFalse(container.child().err().contains("ERROR"), container.child().err());
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            delay;  echo | delay 20ms jitter=5ms
            rate;   echo | rate 2mbit
            pace;   echo | pace 3ms per=1kB
            faults; echo | slice 300B | stall 5ms every=20ms | corrupt 0% | cut after=1h | slow-close 10ms
            chat;   echo | chat "HELLO\\w600 HELLO"
            memory; echo
            pipe;   exec cat
            """)
    void streamsStayWhole(String bundle, String chain) throws Exception {
        assertStreamsStayWhole(bundle, chain);
    }

    @Test
    void tcpConnectionsStayWhole() throws Exception {
        try (Server server = Server.echo(0)) {
            assertStreamsStayWhole("tcp", server.endpoint());
        }
    }

    @Test
    void unixConnectionsStayWhole() throws Exception {
        container.route("back", "unix-listen " + folder.resolve("socket"), "echo");
        assertStreamsStayWhole("unix", "unix " + folder.resolve("socket"));
    }

    @Test
    void tlsSessionsStayWhole() throws Exception {
        assertStreamsStayWhole("tls", new KindSamples(container, folder).tlsEcho());
    }

    @Test
    void aTapMissesNothing() throws Exception {
        Path copy = folder.resolve("copy");
        try (Socket socket = Loopback.connect(container.listen("front", "null | tap " + copy))) {
            swapBackAndForth("tap", () -> {
                socket.getOutputStream().write(nextPiece());
                awaitPiecesSent(copy);
            });
        }
    }

    @Test
    void aUdpSessionGoesOn() throws Exception {
        int port = Loopback.freePort();
        container.route("back", "udp-listen " + port, "echo packet=1kB");
        try (Socket socket = Loopback.connect(container.listen("front", "udp 127.0.0.1:" + port))) {
            swapBackAndForth("udp", () -> Loopback.assertEchoes(socket, "number " + ++piecesSent));
            assertEquals(1, container.status().route("back").orElseThrow().connections());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSerialLineStaysWhole(boolean openedByRelease) throws Exception {
        if (openedByRelease) {
            swapToReleased(container, "serial");
        }
        try (PtyPair pair = PtyPair.echoing(folder);
                NumberedStream stream = new NumberedStream(container.listen("line", "serial " + pair.near()))) {
            if (openedByRelease) {
                stream.awaitProgress();
                swapToCurrent(container, "serial");
            }
            swapBackAndForth("serial", stream::awaitProgress);
            stream.assertWhole();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFollowedFileIsCopiedExactly(boolean openedByRelease) throws Exception {
        Path log = Files.createFile(folder.resolve("log"));
        Path copy = folder.resolve("copy");
        Traffic traffic = () -> {
            Files.write(log, nextPiece(), StandardOpenOption.APPEND);
            awaitPiecesSent(copy);
        };
        if (openedByRelease) {
            swapToReleased(container, "file");
        }
        container.route("copy", "file " + log + " follow=on", "file " + copy + " mode=write");
        if (openedByRelease) {
            traffic.advance();
            swapToCurrent(container, "file");
        }
        swapBackAndForth("file", traffic);
    }

    @ParameterizedTest
    @CsvSource({"file, ''", "wav, ''", "pcap-file, packet=1KiB"})
    void aFileIsWrittenAndReadExactly(String kind, String options) throws Exception {
        String stored = kind + " " + folder.resolve("stored");
        try (ServerSocket server = Loopback.listen(0)) {
            server.setSoTimeout((int) Await.LIMIT.toMillis());
            // Fixed, so that it cannot grow to hold the file. A much smaller one makes loopback drop segments.
            server.setReceiveBufferSize(256 * 1024);
            String tcp = "tcp 127.0.0.1:" + server.getLocalPort();

            container.route("write", tcp, stored + " mode=write " + options);
            try (Socket socket = server.accept()) {
                swapBackAndForth(kind, () -> socket.getOutputStream().write(nextPiece()));
                socket.getOutputStream().write(nextPiece());
                socket.shutdownOutput();
                container.awaitRoute("write", route -> route.state().equals("done"));
            }

            container.route("read", stored, tcp + " send-buffer=256KiB");
            try (Socket socket = server.accept()) {
                socket.setSoTimeout((int) Await.LIMIT.toMillis());
                var read = new ByteArrayOutputStream();
                swapBackAndForth(kind, () -> read.write(socket.getInputStream().readNBytes(PIECE)));
                socket.getInputStream().transferTo(read);
                assertArrayEquals(DATA, read.toByteArray());
            }
        }
    }

    /** One stream is opened by today's driver, and one by the release's. */
    private void assertStreamsStayWhole(String bundle, String chain) throws Exception {
        int port = container.listen("front", chain);
        try (NumberedStream first = new NumberedStream(port)) {
            first.awaitProgress();
            swapToReleased(container, bundle);
            try (NumberedStream second = new NumberedStream(port)) {
                Traffic both = () -> {
                    first.awaitProgress();
                    second.awaitProgress();
                };
                both.advance();
                swapToCurrent(container, bundle);
                both.advance();
                swapToReleased(container, bundle);
                first.assertWhole();
                swapToCurrent(container, bundle);
                second.assertWhole();
            }
        }
    }

    /** Swaps to the release's jar and back twice, and advances the traffic five times: once with each build. */
    private void swapBackAndForth(String bundle, Traffic traffic) throws Exception {
        traffic.advance();
        for (int round = 0; round < 2; round++) {
            swapToReleased(container, bundle);
            traffic.advance();
            swapToCurrent(container, bundle);
            traffic.advance();
        }
    }

    private byte[] nextPiece() {
        piecesSent++;
        return Arrays.copyOfRange(DATA, (piecesSent - 1) * PIECE, piecesSent * PIECE);
    }

    private void awaitPiecesSent(Path copy) throws Exception {
        int size = piecesSent * PIECE;
        Await.until(size + " bytes are copied", () -> Files.exists(copy) && Files.size(copy) >= size);
        assertArrayEquals(Arrays.copyOf(DATA, size), Files.readAllBytes(copy));
    }
}
