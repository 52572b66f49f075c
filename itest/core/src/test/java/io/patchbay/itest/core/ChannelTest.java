package io.patchbay.itest.core;

import static io.patchbay.api.Channel.END;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Framing;
import io.patchbay.api.Kind;
import io.patchbay.api.Selection;
import io.patchbay.api.driver.Declaration;
import io.patchbay.testkit.Ends;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChannelTest extends CoreTest {
    @Test
    void bulkDataThroughADelayIsWholeAndNoByteIsEarly() throws Exception {
        int chunk = 50_000;
        byte[] data = randomBytes(400 * chunk);
        Duration time = Duration.ofSeconds(1);
        Ends ends = pair("");
        ends.near().setLayers("delay " + time.toMillis() + "ms");
        Queue<Long> written = new ConcurrentLinkedQueue<>();
        Future<Boolean> writer = inBackground(() -> {
            for (int at = 0; at < data.length; at += chunk) {
                written.add(System.nanoTime());
                ends.near().write(ByteBuffer.wrap(data, at, chunk));
            }
            return true;
        });
        for (int at = 0; at < data.length; at += chunk) {
            assertArrayEquals(
                    Arrays.copyOfRange(data, at, at + chunk), ends.far().readExactly(chunk));
            assertTrue(System.nanoTime() - written.remove() >= time.toNanos());
        }
        assertTrue(writer.get());
    }

    @Test
    void readsExactlyNAndStringsAcrossWrites() throws IOException {
        Ends ends = pair("");
        ends.far().writeString("gr");
        ends.far().writeString("üße!");
        assertEquals("grüße", ends.near().readString(7));
        assertArrayEquals(new byte[] {'!'}, ends.near().readExactly(1));
    }

    @Test
    void scattersAndGathers() throws IOException {
        Ends ends = pair("");
        ends.far().write(new ByteBuffer[] {utf8("ab"), utf8(""), utf8("cde")});
        ByteBuffer[] parts = {ByteBuffer.allocate(1), ByteBuffer.allocate(3), ByteBuffer.allocate(9)};
        assertEquals(5, ends.near().read(parts));
        assertEquals(
                List.of(utf8("a"), utf8("bcd"), utf8("e")),
                Stream.of(parts).map(ByteBuffer::flip).toList());
    }

    @Test
    void aStreamThatEndsShortReportsWhatWasRead() throws IOException {
        Ends ends = pair("");
        ends.far().writeString("abc");
        ends.far().close();
        assertEquals(
                3,
                failure(ErrorCode.PROTOCOL_FAILURE, () -> ends.near().readExactly(5))
                        .transferred());
    }

    @Test
    void aReadTimeoutReportsWhatWasReadAndLeavesTheChannelUsable() throws IOException {
        Ends ends = pair("");
        ends.far().writeString("abc");
        ends.near().setReadTimeout(Duration.ofMillis(20));
        ByteBuffer five = ByteBuffer.allocate(5);
        ChannelException timeout = failure(ErrorCode.TIMEOUT, () -> ends.near().readFully(five));
        assertEquals(3, timeout.transferred());
        assertContains(ends.near().name(), timeout.getMessage());
        ends.far().writeString("de");
        ends.near().setReadTimeout(Duration.ZERO);
        ends.near().readFully(five);
        assertEquals(utf8("abcde"), five.flip());
    }

    @Test
    void aWriteTimeoutReportsExactlyWhatThePeerWillGet() throws Exception {
        Ends ends = pair("buffer=1000B");
        byte[] data = randomBytes(1_000_000);
        ByteBuffer buffer = ByteBuffer.wrap(data);
        ends.near().setWriteTimeout(Duration.ofMillis(20));
        long transferred =
                failure(ErrorCode.TIMEOUT, () -> ends.near().write(buffer)).transferred();
        assertEquals(buffer.position(), transferred);
        ends.near().shutdown(Direction.WRITE);
        assertArrayEquals(
                Arrays.copyOf(data, (int) transferred), ends.far().inputStream().readAllBytes());
    }

    @Test
    void anInterruptEndsTheCallButNotTheChannel() throws Exception {
        Ends ends = pair("");
        Thread.currentThread().interrupt();
        failure(ErrorCode.INTERRUPTED, () -> ends.near().readExactly(1));
        assertTrue(Thread.interrupted());
        ends.far().writeString("x");
        assertEquals("x", ends.near().readString(1));
    }

    @Test
    void shuttingDownReadingWakesAReaderAndDiscardsWhatComes() throws Exception {
        Ends ends = pair("buffer=100B");
        Future<Integer> read = blocked(() -> ends.near().read(ByteBuffer.allocate(1)));
        ends.near().shutdown(Direction.READ);
        assertEquals(END, read.get());
        ends.far().write(new byte[100_000]);
        ends.near().writeString("still");
        assertEquals("still", ends.far().readString(5));
    }

    @Test
    void writingAfterAShutdownOrACloseIsRefused() throws IOException {
        Channel channel = registry.open("echo");
        channel.shutdown(Direction.WRITE);
        failure(ErrorCode.NOT_OPEN, () -> channel.writeString("x"));
        channel.close();
        channel.close();
        assertFalse(channel.isOpen());
        failure(ErrorCode.NOT_OPEN, () -> channel.readExactly(1));
    }

    @Test
    void closeDeliversHeldBytesAndAbortDiscardsThem() throws IOException {
        Ends closed = pair("| delay 50ms");
        closed.near().writeString("kept");
        closed.near().close();
        assertEquals("kept", rest(closed.far()));

        Ends aborted = pair("| delay 1h");
        aborted.near().writeString("lost");
        aborted.near().abort();
        assertEquals(
                0,
                failure(ErrorCode.NOT_OPEN, () -> aborted.far().readExactly(1)).transferred());
    }

    @Test
    void closeSaysSoWhenHeldBytesAreLost() throws IOException {
        Ends slow = pair("| delay 1h");
        slow.near().writeString("x");
        failure(ErrorCode.TIMEOUT, () -> slow.near().close(Duration.ofMillis(10)));

        Ends gone = pair("| delay 1h");
        gone.near().writeString("x");
        gone.far().abort();
        gone.near().setLayers("");
        failure(ErrorCode.NOT_OPEN, () -> gone.near().close());
    }

    @Test
    void asynchronousCallsTakeTurnsInOrder() throws Exception {
        Ends ends = pair("buffer=1000B");
        byte[] data = randomBytes(500_000);
        List<CompletableFuture<Integer>> writes = new ArrayList<>();
        for (int at = 0; at < data.length; at += 10_000) {
            writes.add(ends.near().writeAsync(ByteBuffer.wrap(data, at, 10_000)));
        }
        assertArrayEquals(data, ends.far().readExactly(data.length));
        for (CompletableFuture<Integer> write : writes) {
            assertEquals(10_000, write.get());
        }
    }

    @Test
    void aCallbackMayBlockSinceItIsNotOnALoop() throws Exception {
        Ends ends = pair("");
        CompletableFuture<String> second = ends.near()
                .readAsync(ByteBuffer.allocate(1))
                .thenApply(count -> {
                    try {
                        return ends.near().readString(1);
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
        ends.far().writeString("ab");
        assertEquals("b", second.get());
    }

    @Test
    void moreCallbacksThanThereAreWorkersCanWaitInClose() throws Exception {
        List<CompletableFuture<Void>> closed = new ArrayList<>();
        for (int i = 0; i < 200; i++) {
            Channel channel = registry.open("echo | delay 200ms dir=write");
            closed.add(channel.readAsync(ByteBuffer.allocate(1)).thenRun(() -> {
                try (channel) {
                    channel.writeString("bye");
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }));
            channel.writeString("x");
        }
        for (CompletableFuture<Void> each : closed) {
            assertNull(each.get());
        }
    }

    @Test
    void anAsynchronousReadThatTimesOutOrIsCancelledTakesNoByte() throws Exception {
        Ends ends = pair("");
        assertTrue(ends.near().readAsync(ByteBuffer.allocate(1)).cancel(false));
        ends.near().setReadTimeout(Duration.ofMillis(10));
        failure(ErrorCode.TIMEOUT, ends.near().readAsync(ByteBuffer.allocate(1)));
        ends.near().setReadTimeout(null);
        ends.far().writeString("x");
        assertEquals("x", ends.near().readString(1));
    }

    @Test
    void pendingCallsAreBoundedAndAllFailOnClose() throws Exception {
        Channel channel = registry.open("echo");
        List<CompletableFuture<Integer>> reads = Stream.generate(() -> channel.readAsync(ByteBuffer.allocate(1)))
                .limit(Channel.MAX_PENDING)
                .toList();
        failure(ErrorCode.NO_MEMORY, channel.readAsync(ByteBuffer.allocate(1)));
        channel.close();
        reads.forEach(read -> failure(ErrorCode.NOT_OPEN, read));
    }

    @Test
    void packetsKeepTheirBoundariesAndOneThatDoesNotFitIsKept() throws IOException {
        Ends ends = pair("packet=1kB | delay 1ms");
        ends.far().write(new ByteBuffer[] {utf8("ab"), utf8("cd")});
        ends.far().write(new byte[0]);
        ends.far().writeString("efg");
        failure(ErrorCode.BUFFER_TOO_SMALL, () -> ends.near().read(ByteBuffer.allocate(3)));
        assertEquals(4, ends.near().read(ByteBuffer.allocate(9)));
        assertEquals(0, ends.near().read(ByteBuffer.allocate(9)));
        InputStream stream = ends.near().inputStream();
        assertEquals('e', stream.read());
        assertArrayEquals("fg".getBytes(UTF_8), stream.readNBytes(2));
        failure(ErrorCode.BUFFER_TOO_SMALL, () -> ends.far().write(new byte[Framing.MAX_PACKET + 1]));
    }

    @Test
    void adaptsToTheJdksStreamsAndChannels() throws IOException {
        Ends ends = pair("");
        try (OutputStream out = ends.far().outputStream()) {
            out.write(0xff);
            assertEquals(2, ends.far().byteChannel().write(utf8("ab")));
        }
        assertEquals(0xff, ends.near().inputStream().read());
        ByteChannel jdk = ends.near().byteChannel();
        assertEquals(2, jdk.read(ByteBuffer.allocate(9)));
        assertEquals(-1, jdk.read(ByteBuffer.allocate(9)));
        jdk.close();
        assertThrows(ClosedChannelException.class, () -> jdk.read(ByteBuffer.allocate(1)));
    }

    @Test
    void aProgramsOwnStreamsMakeAnEndpointThatTakesLayers() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (Channel channel = registry.wrap("mine", new ByteArrayInputStream("in".getBytes(UTF_8)), out)) {
            channel.addLayers("delay 5ms");
            assertEquals("streams mine | delay 5ms", channel.name());
            assertEquals("in", rest(channel));
            channel.writeString("out");
        }
        assertEquals("out", out.toString(UTF_8));
    }

    @Test
    void aFailureOfAProgramsStreamIsReportedByClose() throws IOException {
        Channel channel = registry.wrap("full", InputStream.nullInputStream(), new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                throw new IOException("No space left on device");
            }
        });
        failure(ErrorCode.DISK_FULL, () -> {
            channel.writeString("x");
            channel.close();
        });
    }

    @Test
    void aLayerAddedOnTopSeesWhatWasReadAheadButNotWhatWasWritten() throws IOException {
        registry.add(Drivers.layer("flip", Drivers.Flip::new));
        Ends ends = pair("buffer=2B");
        ends.near().writeString("plain");
        ends.far().writeString("ab");
        assertFalse(new Selection().readable(ends.near()).select(LONG).isEmpty());
        assertEquals("a", ends.near().readString(1));
        ends.near().addLayers("flip");
        ends.near().writeString("x");
        assertEquals("B", ends.near().readString(1));
        assertEquals("plainX", ends.far().readString(6));
    }

    @Test
    void aLayerThatCannotBeMadeLeavesTheChannelAsItWas() throws IOException {
        registry.add(Drivers.layer("broken", context -> {
            throw new IllegalStateException("no");
        }));
        Channel channel = registry.open("echo | delay 1ms");
        failure(ErrorCode.MISCELLANEOUS, () -> channel.setLayers("broken"));
        assertEquals("echo | delay 1ms", channel.name());
        channel.writeString("x");
        assertEquals("x", channel.readString(1));
    }

    @Test
    void aHandshakeCanBeAddedButNotRemoved() throws IOException {
        registry.add(Drivers.of(
                Declaration.layer("shake", "Shakes.").withHandshake(),
                (context, options) -> new Drivers.Through(context)));
        Channel channel = registry.open("echo");
        channel.addLayers("shake");
        channel.setLayers("delay 1ms | shake");
        failure(ErrorCode.BAD_PARAMETER, () -> channel.setLayers("delay 1ms"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            echo | dealy 1s;          UNAVAILABLE;   did you mean 'delay'?
            echo | delay 1s jiter=1s; BAD_PARAMETER; `stage 2 (delay): unknown option 'jiter'; did you mean 'jitter'?`
            echo | delay 80;          BAD_PARAMETER; write 80ms or 80s
            echo | delay;             BAD_PARAMETER; the time is missing
            nope | delay 80;          BAD_PARAMETER; needs a unit
            delay 1s;                 BAD_PARAMETER; a chain starts with an endpoint
            echo | echo;              BAD_PARAMETER; it must come first
            echo 1;                   BAD_PARAMETER; takes no argument
            echo driver=other;        UNAVAILABLE;   choose from echo
            tcp-listen 0;             BAD_PARAMETER; use listen
            """)
    void aMistakeIsRefusedBeforeAnythingOpens(String chain, ErrorCode code, String words) {
        assertContains(words, failure(code, () -> registry.open(chain)).getMessage());
    }

    @Test
    void listsKindsWithTheirOptions() {
        Kind kind = registry.kinds().stream()
                .filter(each -> each.name().equals("delay"))
                .findFirst()
                .orElseThrow();
        assertEquals(Kind.Role.LAYER, kind.role());
        assertEquals("DURATION", kind.argument().orElseThrow().type());
        assertEquals(Optional.of("0ms"), kind.options().get(0).defaultValue());
    }

    @Test
    void aDriverThatThrowsOrBlocksFailsOnlyItsOwnChannel() throws IOException {
        Channel other = registry.open("echo");
        registry.add(Drivers.layer("blocks", context -> new Drivers.Through(context) {
            @Override
            public int write(ByteBuffer from) throws IOException {
                return other.read(from);
            }
        }));
        Channel guilty = registry.open("echo | blocks");
        assertContains(
                "a stage must never do",
                failure(ErrorCode.MISCELLANEOUS, () -> guilty.writeString("x")).getMessage());
        other.writeString("y");
        assertEquals("y", other.readString(1));
    }

    @Test
    void stoppingTheRegistryWakesBlockedCallers() throws Exception {
        Channel channel = registry.open("echo");
        Future<byte[]> read = blocked(() -> channel.readExactly(1));
        registry.close();
        failure(ErrorCode.NOT_OPEN, read);
        failure(ErrorCode.NOT_OPEN, () -> registry.open("echo"));
        channel.close();
    }
}
