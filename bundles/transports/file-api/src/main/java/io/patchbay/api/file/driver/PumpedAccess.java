package io.patchbay.api.file.driver;

import io.patchbay.api.ChannelException;
import io.patchbay.api.driver.Conduit;
import io.patchbay.api.driver.StageContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;

/** A FIFO or a device, served by a pump. */
final class PumpedAccess implements Access {
    private final StageContext context;
    private final Descriptor descriptor;
    private final Conduit conduit;
    private final boolean reads;
    private long passed;
    private volatile boolean discarded;

    PumpedAccess(StageContext context, Descriptor descriptor, boolean reads) {
        this.context = context;
        this.descriptor = descriptor;
        this.reads = reads;
        conduit = reads ? context.pumpFrom(new Source(descriptor)) : context.pumpTo(new Sink(descriptor));
    }

    @Override
    public void advance() throws IOException {
        if (!reads) {
            conduit.isClosed(context.waker()); // Throws if a write has failed, though no other may follow.
        }
    }

    @Override
    public void follow(boolean on) {
        if (descriptor.wantHeldOpen(on)) {
            var unused = context.offload(() -> {
                try {
                    descriptor.updateHold();
                    context.warn("");
                } catch (IOException e) {
                    context.warn("follow=on is not in effect, since the FIFO cannot be opened for writing: "
                            + ChannelException.of(e).reason());
                }
                return true;
            });
        }
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        return counted(conduit.read(into, context.waker()));
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        return counted(conduit.write(from, context.waker()));
    }

    @Override
    public boolean finish() throws IOException {
        conduit.end();
        return conduit.isClosed(context.waker()) || (passed == 0 && context.isHurried());
    }

    @Override
    public long position() {
        return passed;
    }

    @Override
    public void close() {
        discarded = true;
        conduit.close();
    }

    private int counted(int answer) {
        passed += Math.max(0, answer);
        return answer;
    }

    private static final class Source extends InputStream {
        private final Descriptor descriptor;

        Source(Descriptor descriptor) {
            this.descriptor = descriptor;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            return descriptor.channel().read(ByteBuffer.wrap(bytes, offset, length));
        }

        @Override
        public void close() throws IOException {
            descriptor.close();
        }
    }

    private final class Sink extends OutputStream {
        private final Descriptor descriptor;

        Sink(Descriptor descriptor) {
            this.descriptor = descriptor;
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            for (ByteBuffer rest = ByteBuffer.wrap(bytes, offset, length); rest.hasRemaining(); ) {
                descriptor.channel().write(rest);
            }
        }

        /** A FIFO that was never written is opened first, or its reader would not see the end. */
        @Override
        public void close() throws IOException {
            try (descriptor) {
                if (!discarded) {
                    descriptor.channel();
                }
            } catch (ClosedChannelException already) {
                // The pump and its conduit each close the stream.
            }
        }
    }
}
