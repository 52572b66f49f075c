package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.chat.ChatDriver;
import io.patchbay.file.FileDriver;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Edits and reopening of {@code echo}, {@code null} and {@code memory}. */
class InMemoryRoutesTest extends RouteFixture {
    @Test
    void anOpenEchoTakesALargerBuffer() throws Exception {
        Channel client = open("memory client buffer=4KiB");
        Relay relay = start("memory client", "echo buffer=4KiB");
        byte[] data = randomBytes(8 << 20);
        client.write(ByteBuffer.wrap(data, 0, 4096));

        relay.update(route("memory client", "echo buffer=16MiB"));

        // Nothing is read meanwhile, so only the new buffer has room for this.
        client.write(ByteBuffer.wrap(data, 4096, data.length - 4096));
        assertArrayEquals(data, client.readExactly(data.length));
    }

    @Test
    void anOpenMemoryEndpointGetsPacketsOfTheNewSize() throws Exception {
        Channel source = open("memory source");
        Channel sink = open("memory sink packet=1KiB");
        Relay relay = start("memory source", "memory sink packet=100B");
        assertEquals(100, largestPacket(source, sink));

        relay.update(route("memory source", "memory sink packet=300B"));

        await(() -> largestPacket(source, sink), size -> size == 300);
    }

    @Test
    void anEchoThatIsGivenAPacketSizeCarriesOn() throws Exception {
        Channel client = open("memory client");
        Relay relay = start("memory client", "echo");
        client.writeString("before");
        assertEquals("before", client.readString(6));

        relay.update(route("memory client", "echo packet=2B"));

        client.writeString("after");
        assertEquals("after", client.readString(5));
    }

    @Test
    void nullIsNotReopenedSoItsEndArrives() throws Exception {
        Channel client = open("memory client");
        Relay relay = start("null", "memory client", "reopen=on");

        assertEquals("", rest(client));

        client.shutdown(Direction.WRITE);
        relay.stop().get();
    }

    @Test
    void aRouteToAnEchoEndsWithItsSourceThoughItMayReopen() throws Exception {
        awaitState(start("null", "echo", "reopen=on"), RouteStatus.State.DONE);
    }

    @Test
    void anEchoThatNobodyReadsDoesNotHoldUpItsSource(@TempDir Path folder) throws Exception {
        registry.add(new FileDriver());
        registry.add(new ChatDriver());
        Path file = Files.write(folder.resolve("large"), randomBytes(1 << 20));

        Relay relay = start("file " + file, "echo buffer=4KiB | chat 'PING\\w60 PING'");

        assertEquals(1 << 20, awaitState(relay, RouteStatus.State.DONE).bytesIn());
    }

    private Channel open(String chain) throws IOException {
        Channel channel = registry.open(chain);
        channel.setReadTimeout(LONG);
        channel.setWriteTimeout(LONG);
        return channel;
    }

    private static int largestPacket(Channel source, Channel sink) throws IOException {
        source.write(new byte[1000]);
        int largest = 0;
        for (int total = 0; total < 1000; ) {
            int size = sink.read(ByteBuffer.allocate(1000));
            largest = Math.max(largest, size);
            total += size;
        }
        return largest;
    }
}
