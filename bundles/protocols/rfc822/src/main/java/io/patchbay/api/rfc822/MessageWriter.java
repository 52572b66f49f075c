package io.patchbay.api.rfc822;

import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Framing;
import io.patchbay.api.IndirectChannel;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes mail messages to another channel. Writes are only the body: headers, boundaries and the transfer encoding are
 * added on the way.
 *
 * <pre>{@code
 * try (MessageWriter message = MessageWriter.to(channels.open("file out.eml mode=write"))) {
 *     message.setFrom("Alice <alice@example.org>");
 *     message.setTo("bob@example.org");
 *     message.beginMultipart("mixed");
 *     message.nextPart();
 *     message.writeString("The report is attached.\n");
 *     message.nextPart();
 *     message.attach(Path.of("report.pdf"));
 * }
 * }</pre>
 *
 * <p>Headers go out with the first byte of their body. Setting one after that fails with {@link
 * ErrorCode#BAD_PARAMETER}, as does a value that cannot be used. Closing finishes every open part; {@link #abort} does
 * not. The last bytes written may be held until the next write, part or end of message.
 *
 * <p>Use it from one thread at a time, though any may close it. Calls that declare {@link IOException} wait as a write
 * does, within the write timeout.
 */
public final class MessageWriter extends IndirectChannel {
    /** The most taken in one step, which bounds what is held. A whole number of base64 lines. */
    private static final int STEP = 57 * 1024;

    private final Object lock = new Object();
    private final ByteArrayOutputStream composed = new ByteArrayOutputStream();

    /** Writing this moves no data. It lets a call wait until nothing is held, in turn and within the timeout. */
    private final ByteBuffer untilDrained = ByteBuffer.allocate(1);

    private Composer composer = new Composer(composed);
    private ByteBuffer outgoing = ByteBuffer.allocate(0);

    /** Messages finished since this was opened; none once it has been aborted. */
    private int finished;

    /** Whether it is going out by SMTP, behind its envelope; until it is aborted. */
    private boolean submitted;

    /** Set by a shutdown or close, and done when the channel below has the rest of the message. */
    private @Nullable CompletableFuture<?> ending;

    /** A writer that points to nothing yet. Headers can be set before it is {@linkplain #open opened}. */
    public MessageWriter() {}

    /** A writer that owns the channel. */
    public static MessageWriter to(Channel channel) throws IOException {
        MessageWriter writer = new MessageWriter();
        writer.open(channel, Ownership.OWNED);
        return writer;
    }

    /** Sets the author, such as {@code Zoë <zoe@example.org>}. */
    public void setFrom(String address) throws ChannelException {
        setOnMessage("From", address);
    }

    /** Sets the recipients, separated by commas. */
    public void setTo(String addresses) throws ChannelException {
        setOnMessage("To", addresses);
    }

    /** Sets those who get a copy. */
    public void setCc(String addresses) throws ChannelException {
        setOnMessage("Cc", addresses);
    }

    /** Sets those who get a blind copy. They are among the {@link #recipients}, and never in the message. */
    public void setBcc(String addresses) throws ChannelException {
        setOnMessage("Bcc", addresses);
    }

    /** Sets the subject, which can be any text. */
    public void setSubject(String subject) throws ChannelException {
        setOnMessage("Subject", subject);
    }

    /**
     * Sets a header of the present part, or of the message before its first part. Text is encoded and folded as needed.
     * A line break becomes a space, and is refused in an address. Setting {@code Content-Transfer-Encoding} this way
     * leaves the encoding to the caller, and may name a private one, such as {@code x-uuencode}.
     */
    public void setHeader(String name, String value) throws ChannelException {
        synchronized (lock) {
            draft(name).put(name, value, true);
        }
    }

    /** As {@link #setHeader}, but keeps earlier headers of that name. */
    public void addHeader(String name, String value) throws ChannelException {
        synchronized (lock) {
            draft(name).put(name, value, false);
        }
    }

    /** Sets the type of the present part. The default is {@code text/plain}, and the default charset UTF-8. */
    public void setContentType(String type) throws ChannelException {
        setHeader("Content-Type", type);
    }

    /** Marks the present part as a file. Unless they are set, its type follows from the name and it goes as base64. */
    public void setAttachment(String fileName) throws ChannelException {
        synchronized (lock) {
            composer.draft("Content-Disposition").setAttachment(fileName);
        }
    }

    /** Writes a file as the present part, under its name without the folder. */
    public void attach(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            setAttachment(String.valueOf(file.getFileName()));
            byte[] block = new byte[STEP];
            for (int count = in.read(block); count >= 0; count = in.read(block)) {
                write(ByteBuffer.wrap(block, 0, count));
            }
        } catch (IOException e) {
            ChannelException failure = ChannelException.of(e);
            throw e instanceof ChannelException ? failure : failure.at(file.toString());
        }
    }

    /** Has the present part encoded. The default is quoted-printable for text, 8bit for a message, and else base64. */
    public void setTransferEncoding(TransferEncoding encoding) throws ChannelException {
        setTransferEncoding(encoding, true);
    }

    /** Names the encoding of the present part. Without {@code apply}, the caller writes what is encoded already. */
    public void setTransferEncoding(TransferEncoding encoding, boolean apply) throws ChannelException {
        synchronized (lock) {
            composer.draft("Content-Transfer-Encoding").setEncoding(encoding, apply);
        }
    }

    /**
     * Makes the message, or the present part, a multipart. {@link #nextPart} starts each part of it, the first too.
     *
     * @param subtype such as {@code mixed} or {@code alternative}
     * @return the generated boundary
     */
    public String beginMultipart(String subtype) throws ChannelException {
        synchronized (lock) {
            return composer.beginMultipart(subtype, null);
        }
    }

    /** As {@link #beginMultipart(String)}, with a given boundary. A body line that starts with it is refused. */
    public String beginMultipart(String subtype, String boundary) throws ChannelException {
        synchronized (lock) {
            return composer.beginMultipart(subtype, boundary);
        }
    }

    /** Ends the present part and starts another in the innermost multipart, with no headers set. */
    public void nextPart() throws IOException {
        startPart(null);
    }

    /** Starts a part in the multipart with this boundary, and ends every part and multipart inside that one. */
    public void nextPart(String boundary) throws IOException {
        startPart(boundary);
    }

    /**
     * Finishes every open part and waits until the channel below has it all. What is set or written next is a new
     * message, on the same channel unless another is {@linkplain #open opened}.
     */
    public void endMessage() throws IOException {
        synchronized (lock) {
            requireOpen();
            finishMessage();
        }
        write(untilDrained.clear());
    }

    /** For an envelope: the address in Sender, or else in From. Ask before the body begins. */
    public String sender() throws ChannelException {
        return addresses("Sender", "From").findFirst().orElseThrow(() -> Draft.wrong("the message has no From"));
    }

    /** For an envelope: the addresses in To, Cc and Bcc, each once. Ask before the body begins. */
    public List<String> recipients() throws ChannelException {
        return addresses("To", "Cc", "Bcc").distinct().toList();
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // The marker is told from callers' buffers by identity.
    public int tryWrite(ByteBuffer from) throws IOException {
        synchronized (lock) {
            requireOpen();
            if (!drain()) {
                return NOT_NOW;
            }
            byte[] bytes = new byte[Math.min(from.remaining(), STEP)];
            if (from != untilDrained) {
                if (submitted && composer.isBinary()) {
                    throw Draft.wrong("SMTP would change the line ends of a binary part; use base64");
                }
                from.get(from.position(), bytes);
                composer.write(bytes);
                drain();
            }
            from.position(from.position() + bytes.length);
            return bytes.length;
        }
    }

    @Override
    public int tryRead(ByteBuffer into) throws IOException {
        throw new ChannelException(ErrorCode.NOT_OPEN, "a message that is being written cannot be read");
    }

    /** Shutting down writing finishes the message first. A failure to deliver it shows when this is closed. */
    @Override
    public void shutdown(Direction direction) throws IOException {
        if (direction.includes(Direction.READ)) {
            super.shutdown(Direction.READ);
        }
        if (direction.includes(Direction.WRITE)) {
            synchronized (lock) {
                ending = end().thenRun(() -> {
                    try {
                        super.shutdown(Direction.WRITE);
                    } catch (IOException e) {
                        throw new CompletionException(e);
                    }
                });
            }
        }
    }

    /** Finishes the message, then closes. If it cannot be finished, this is aborted and the future fails. */
    @Override
    public CompletableFuture<Void> closeAsync(Duration linger) {
        if (writeChannel().isEmpty()) {
            return super.closeAsync(linger);
        }
        return end().copy()
                .orTimeout(TimeUnit.NANOSECONDS.convert(linger), TimeUnit.NANOSECONDS)
                .thenCompose(unused -> super.closeAsync(linger))
                .exceptionallyCompose(failure -> {
                    abort();
                    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
                    return CompletableFuture.failedFuture(
                            cause instanceof TimeoutException
                                    ? new ChannelException(
                                            ErrorCode.TIMEOUT, "the end of the message was not taken in time")
                                    : failure);
                });
    }

    /** Drops the message as it stands, and aborts the channel below if it owns it. */
    @Override
    public void abort() {
        super.abort();
        synchronized (lock) {
            finished = 0;
            submitted = false;
            composed.reset();
            outgoing = ByteBuffer.allocate(0);
            composer = new Composer(composed);
        }
    }

    @Override
    public Framing framing() {
        return Framing.STREAM;
    }

    @Override
    protected void onOpen() {
        synchronized (lock) {
            ending = null;
            finished = 0;
        }
    }

    int finishedMessages() {
        synchronized (lock) {
            return finished;
        }
    }

    void markSubmitted() {
        synchronized (lock) {
            submitted = true;
        }
    }

    private Draft draft(String header) throws ChannelException {
        if (!composer.hasBegun()) {
            refuseLateRecipients(header);
        }
        return composer.draft(header);
    }

    private void refuseLateRecipients(String header) throws ChannelException {
        if (submitted && Draft.namesRecipients(header)) {
            throw Draft.wrong(header + " cannot be set once the envelope has gone; set it before send");
        }
    }

    private void setOnMessage(String name, String value) throws ChannelException {
        synchronized (lock) {
            refuseLateRecipients(name);
            composer.messageDraft(name).put(name, value, true);
        }
    }

    private Stream<String> addresses(String... names) throws ChannelException {
        synchronized (lock) {
            if (composer.hasBegun()) {
                throw Draft.wrong("the envelope is needed before the body begins");
            }
            Headers headers = composer.messageDraft(names[0]).headers();
            return Stream.of(names)
                    .flatMap(name -> headers.addresses(name).stream())
                    .map(Address::address);
        }
    }

    /** Waits first, so that a call that timed out can be made again. */
    private void startPart(@Nullable String boundary) throws IOException {
        write(untilDrained.clear());
        synchronized (lock) {
            composer.nextPart(boundary);
        }
    }

    private void finishMessage() throws IOException {
        if (!composer.isBlank()) {
            composer.finish();
            finished++;
            composer = new Composer(composed);
        }
    }

    private CompletableFuture<?> end() {
        synchronized (lock) {
            if (ending == null) {
                try {
                    Channel below = requireOpen();
                    finishMessage();
                    ByteBuffer rest = ByteBuffer.allocate(outgoing.remaining() + composed.size());
                    rest.put(outgoing).put(composed.toByteArray()).flip();
                    composed.reset();
                    ending = rest.hasRemaining() ? below.writeAsync(rest) : CompletableFuture.completedFuture(0);
                } catch (IOException e) {
                    ending = CompletableFuture.failedFuture(e);
                }
            }
            return ending;
        }
    }

    /** Passes on what is held, and tells whether that was all of it. */
    private boolean drain() throws IOException {
        while (outgoing.hasRemaining() || composed.size() > 0) {
            if (!outgoing.hasRemaining()) {
                outgoing = ByteBuffer.wrap(composed.toByteArray());
                composed.reset();
            }
            if (super.tryWrite(outgoing) == NOT_NOW) {
                return false;
            }
        }
        return true;
    }

    private Channel requireOpen() throws ChannelException {
        return writeChannel()
                .filter(unused -> ending == null)
                .orElseThrow(() -> new ChannelException(ErrorCode.NOT_OPEN, "the message is not open for writing"));
    }
}
