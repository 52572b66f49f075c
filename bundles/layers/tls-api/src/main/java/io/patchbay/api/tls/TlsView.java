package io.patchbay.api.tls;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.View;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/** The topmost {@code tls} of a channel. Any thread may call it; a stage may call only {@link #session}. */
@ConsumerType
public interface TlsView extends View {
    /** What was agreed on; empty while the handshake is under way. */
    Optional<TlsSession> session() throws IOException;

    /**
     * Waits for the handshake of an accepted channel, or of a layer just added with {@link Channel#addLayers}. The layer's
     * {@code timeout=} limits the wait. This takes the channel since a layer that has failed offers no view.
     *
     * @throws ChannelException with the cause if the handshake has failed, or with {@link ErrorCode#BAD_PARAMETER} if
     *     the channel has no {@code tls}
     */
    static TlsSession awaitHandshake(Channel channel) throws IOException {
        Optional<TlsView> found = channel.view(TlsView.class);
        if (found.isEmpty()) {
            channel.tryWrite(ByteBuffer.allocate(0)); // Throws the channel's failure, if it has one.
            throw new ChannelException(ErrorCode.BAD_PARAMETER, "it has no tls layer").at(channel.name());
        }
        TlsView view = found.get();
        view.await(() -> view.session().isPresent(), Duration.ofNanos(Long.MAX_VALUE));
        return view.session().orElseThrow();
    }
}
