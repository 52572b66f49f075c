package io.patchbay.api.rfc822;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.Channels;
import io.patchbay.api.IndirectChannel.Ownership;
import io.patchbay.api.StageSpec;
import io.patchbay.api.line.Reply;
import io.patchbay.api.mail.SmtpClient;
import io.patchbay.api.mail.Submission;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.osgi.annotation.versioning.ConsumerType;

/** Sends a message by SMTP as it is written, to the recipients in its headers. Any thread may call any method. */
public final class SmtpSender {
    /** For the last bytes to reach a slow server. RFC 5321 allows as long for the end of a message. */
    private static final Duration LINGER = Duration.ofMinutes(10);

    /** The code that writes a message's parts and body. It runs on the thread that called {@code send}. */
    @ConsumerType
    @FunctionalInterface
    public interface Content {
        /** Writes the message, whose recipients can no longer be set. If this throws, nothing is delivered. */
        void writeTo(MessageWriter message) throws IOException;
    }

    private final Channels channels;

    /** A sender that opens what it needs through {@code channels}. */
    public SmtpSender(Channels channels) {
        this.channels = channels;
    }

    /**
     * As {@link #send(SmtpClient, MessageWriter, Content)}, on a plain connection of its own.
     *
     * @param host {@code HOST} or {@code HOST:PORT}; the default port is 25
     */
    public Map<String, Reply> send(String host, MessageWriter message, Content content) throws IOException {
        String address = host.lastIndexOf(':') > host.lastIndexOf(']') ? host : host + ":25";
        try (SmtpClient client = SmtpClient.open(channels.open(Chain.of(StageSpec.of("tcp", address))))) {
            return send(client, message, content);
        }
    }

    /**
     * Sends a message, and returns once the server has taken it. The client stays open unless writing fails, since
     * aborting the connection is the only way to withdraw half a message.
     *
     * @param message a writer that is not open, with its sender and recipients set
     * @return the recipients that were refused, each with the server's reply; if all are, this throws
     */
    public Map<String, Reply> send(SmtpClient client, MessageWriter message, Content content) throws IOException {
        List<String> recipients = message.recipients();
        if (message.writeChannel().isPresent()) {
            throw Draft.wrong("the message is open on " + message.name() + "; send a new MessageWriter()");
        }
        try (Submission submission = client.begin(message.sender(), recipients)) {
            Channel data = channels.wrap("smtp", InputStream.nullInputStream(), keptOpen(submission));
            try {
                message.open(data, Ownership.BORROWED);
                message.markSubmitted();
                content.writeTo(message);
                message.close(LINGER);
                if (message.finishedMessages() != 1) {
                    throw Draft.wrong("nothing was sent: the message was aborted, or a second was written behind it");
                }
                data.close(LINGER);
            } finally {
                message.abort();
                data.abort();
            }
            submission.commit();
            return submission.refused();
        }
    }

    /** The channel closes its stream, which would give the submission up. */
    private static OutputStream keptOpen(Submission submission) {
        return new FilterOutputStream(submission) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                out.write(bytes, offset, length);
            }

            @Override
            public void close() {}
        };
    }
}
