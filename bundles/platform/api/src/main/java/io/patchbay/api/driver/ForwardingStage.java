package io.patchbay.api.driver;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A layer that passes everything straight through, behind whatever a predecessor left in the backlogs. Extend it, and
 * override the calls that are to do more.
 *
 * <p>Bytes that {@link #read} has given may be changed in place. Those offered to {@link #write} belong to the writer, who
 * offers again what was not taken: change a copy.
 *
 * <p>What the backlogs hold is passed on as it is once the layer is removed. So a layer that both changes data and holds it
 * puts it there changed.
 */
@ConsumerType
public class ForwardingStage implements Stage {
    private final Link below;
    private final Backlog reads;
    private final Backlog writes;

    /** A layer in that place. */
    public ForwardingStage(StageContext context) {
        below = context.below();
        reads = context.backlog(Direction.READ);
        writes = context.backlog(Direction.WRITE);
    }

    @Override
    public void advance() throws IOException {
        int sent = 0;
        for (int i = 0; i < Shaper.BATCH && sent != Channel.NOT_NOW && !writes.isEmpty(); i++) {
            sent = writes.send(below, Integer.MAX_VALUE);
        }
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        return reads.isEmpty() ? below.read(into) : reads.take(into, Integer.MAX_VALUE);
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        return writes.isEmpty() ? below.write(from) : Channel.NOT_NOW;
    }

    @Override
    public boolean finish() throws IOException {
        return writes.isEmpty() && below.finish();
    }
}
