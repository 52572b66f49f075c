package io.patchbay.itest.core;

import static io.patchbay.api.IndirectChannel.Ownership.BORROWED;
import static io.patchbay.api.IndirectChannel.Ownership.OWNED;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.IndirectChannel;
import io.patchbay.api.Selection;
import io.patchbay.testkit.Ends;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class IndirectChannelTest extends CoreTest {
    private final IndirectChannel indirect = new IndirectChannel();

    static class Greeted extends IndirectChannel {
        @Override
        protected void onOpen() throws IOException {
            writeString("HELO");
            if (!readString(2).equals("OK")) {
                throw new ChannelException(ErrorCode.PROTOCOL_FAILURE, "not welcome");
            }
        }
    }

    @Test
    void readsOneChannelWritesAnotherAndNamesBoth() throws IOException {
        Ends in = pair("");
        Ends out = pair("");
        assertEquals("", indirect.name());
        failure(ErrorCode.NOT_OPEN, () -> indirect.readExactly(1));
        indirect.open(in.near(), OWNED, out.near(), BORROWED);
        in.far().writeString("a");
        indirect.writeString("b");
        assertEquals("ab", indirect.readString(1) + out.far().readString(1));
        assertEquals("R<" + in.near().name() + "> W<" + out.near().name() + ">", indirect.name());

        indirect.shutdown(Direction.WRITE);
        assertEquals("", rest(out.far()));
        indirect.close();
        assertEquals(
                List.of(false, false, true),
                List.of(indirect.isOpen(), in.near().isOpen(), out.near().isOpen()));
    }

    @Test
    void aBlockedReadCarriesOnWithTheReplacementAndTheOldChannelKeepsItsBytes() throws Exception {
        Ends first = pair("");
        Ends second = pair("");
        indirect.open(first.near(), BORROWED);
        first.far().writeString("a");
        Future<String> read = blocked(() -> indirect.readString(2));
        await(() -> new Selection().readable(first.near()).select(Duration.ZERO), Selection::isEmpty);
        indirect.setReadChannel(second.near(), BORROWED);
        first.far().writeString("old");
        second.far().writeString("b");
        assertEquals("ab", read.get());
        assertEquals("old", first.near().readString(3));
    }

    @Test
    void aBlockedWriteCarriesOnWithTheReplacementAndNoByteIsLostOrDoubled() throws Exception {
        Ends first = pair("buffer=100B");
        Ends second = pair("");
        byte[] data = randomBytes(200_000);
        indirect.setWriteChannel(first.near(), OWNED);
        Future<Integer> write = blocked(() -> indirect.byteChannel().write(ByteBuffer.wrap(data)));
        indirect.setWriteChannel(second.near(), OWNED);
        assertEquals(data.length, write.get());
        indirect.close();
        ByteArrayOutputStream both = new ByteArrayOutputStream();
        first.far().inputStream().transferTo(both);
        second.far().inputStream().transferTo(both);
        assertArrayEquals(data, both.toByteArray());
    }

    @Test
    void anOwnedChannelStaysOpenWhileTheOtherDirectionUsesIt() throws IOException {
        Channel both = registry.open("echo");
        indirect.open(both, OWNED);
        indirect.setReadChannel(registry.open("echo"), OWNED);
        assertTrue(both.isOpen());
        indirect.setWriteChannel(registry.open("echo"), OWNED);
        assertFalse(both.isOpen());
    }

    @Test
    void closingWakesACallBlockedInABorrowedChannel() throws Exception {
        Channel borrowed = registry.open("echo");
        indirect.open(borrowed, BORROWED);
        Future<byte[]> read = blocked(() -> indirect.readExactly(1));
        CompletableFuture<Integer> later = indirect.readAsync(ByteBuffer.allocate(1));
        indirect.close();
        failure(ErrorCode.NOT_OPEN, read);
        failure(ErrorCode.NOT_OPEN, later);
        assertTrue(borrowed.isOpen());
    }

    @Test
    void theOpenHookRunsAHandshakeAndMayRefuse() throws IOException {
        Ends kind = pair("");
        kind.far().writeString("OK");
        Greeted welcome = new Greeted();
        welcome.open(kind.near(), OWNED);
        assertEquals("HELO", kind.far().readString(4));
        assertTrue(welcome.isOpen());

        Ends rude = pair("");
        rude.far().writeString("NO");
        Greeted refused = new Greeted();
        failure(ErrorCode.PROTOCOL_FAILURE, () -> refused.open(rude.near(), OWNED));
        assertFalse(refused.isOpen() || rude.near().isOpen());
    }

    @Test
    void detachingGivesTheChannelBackUnclosed() throws IOException {
        Channel owned = registry.open("echo");
        indirect.open(owned, OWNED);
        assertEquals(Optional.of(owned), indirect.detach(Direction.BOTH));
        indirect.close();
        assertTrue(owned.isOpen());
        assertEquals(Optional.empty(), indirect.detach(Direction.READ));
    }

    @Test
    void findsBaseChannelsAndTypesThroughAStackAndRefusesACycle() throws IOException {
        Ends ends = pair("");
        ends.far().writeString("OK");
        Greeted middle = new Greeted();
        middle.open(ends.near(), OWNED);
        Channel sink = registry.open("null");
        indirect.open(middle, OWNED, sink, OWNED);
        assertEquals(Optional.of(ends.near()), indirect.baseReadChannel());
        assertEquals(Optional.of(sink), indirect.baseWriteChannel());
        assertSame(middle, indirect.find(Greeted.class).orElseThrow());
        failure(ErrorCode.BAD_PARAMETER, () -> middle.setReadChannel(indirect, BORROWED));
    }

    @Test
    void isEqualToAnotherThatPointsToTheSameChannels() throws IOException {
        Channel channel = registry.open("echo");
        IndirectChannel other = new IndirectChannel();
        indirect.open(channel, OWNED);
        other.open(channel, BORROWED);
        assertEquals(indirect, other);
        assertEquals(indirect.hashCode(), other.hashCode());
        other.setWriteChannel(registry.open("echo"), OWNED);
        assertNotEquals(indirect, other);
    }
}
