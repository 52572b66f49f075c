package io.patchbay.itest.matrix;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/**
 * Data in which every four bytes are a different number, and never zero, which would be silence.
 *
 * @param pieces the packets, each an Ethernet frame; or for a stream, pieces whose boundaries mean nothing
 * @param ordered whether packets must come in this order
 */
record Numbered(Framing framing, List<byte[]> pieces, boolean ordered) {
    private static final byte[] FRAME_HEADER = HexFormat.of().parseHex("ffffffffffff02000000000188b50000");

    /** About so many bytes, whose numbers no other batch has. */
    static Numbered of(Framing framing, int batch, int size) {
        List<byte[]> pieces = new ArrayList<>();
        int number = batch << 20;
        for (int total = 0; total < size; total += pieces.get(pieces.size() - 1).length) {
            int length = framing == Framing.PACKETS ? 64 + pieces.size() * 236 % 940 : Math.min(size - total, 20_000);
            ByteBuffer piece = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
            if (framing == Framing.PACKETS) {
                piece.put(FRAME_HEADER);
            }
            while (piece.hasRemaining()) {
                piece.putInt(++number);
            }
            pieces.add(piece.array());
        }
        return new Numbered(framing, pieces, true);
    }

    /** This behind a text, which must be empty for packets. */
    Numbered after(String text) {
        return text.isEmpty()
                ? this
                : new Numbered(
                        framing,
                        Stream.concat(Stream.of(text.getBytes(UTF_8)), pieces.stream())
                                .toList(),
                        ordered);
    }

    /** What must come out of a layer that is given this. */
    Numbered through(Cell.Layer layer, Direction way) {
        return switch (layer.appliesTo(way) ? layer.fixture().effect() : LayerFixture.Effect.NONE) {
            case NONE, COPIES -> this;
            case DOUBLES ->
                new Numbered(
                        framing,
                        pieces.stream().flatMap(each -> Stream.of(each, each)).toList(),
                        ordered);
            case REORDERS -> new Numbered(framing, pieces, false);
        };
    }

    byte[] bytes() {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        pieces.forEach(all::writeBytes);
        return all.toByteArray();
    }

    void writeTo(Channel channel) throws IOException {
        for (byte[] piece : pieces) {
            channel.write(piece);
        }
    }

    /** Asserts that this is what comes next. */
    void expectFrom(Channel channel) throws IOException {
        if (framing == Framing.STREAM) {
            assertArrayEquals(bytes(), channel.readExactly(bytes().length));
            return;
        }
        List<byte[]> packets = new ArrayList<>();
        ByteBuffer packet = ByteBuffer.allocate(2048);
        while (packets.size() < pieces.size() && channel.read(packet.clear()) != Channel.END) {
            packets.add(Arrays.copyOf(packet.array(), packet.position()));
        }
        assertPackets(packets);
    }

    void assertPackets(List<byte[]> packets) {
        assertEquals(pieces.size(), packets.size(), "the number of packets");
        assertArrayEquals(arranged(pieces), arranged(packets));
    }

    private byte[][] arranged(List<byte[]> packets) {
        return (ordered ? packets.stream() : packets.stream().sorted(Arrays::compare)).toArray(byte[][]::new);
    }
}
