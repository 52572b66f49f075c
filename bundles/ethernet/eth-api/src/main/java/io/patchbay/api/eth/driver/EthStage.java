package io.patchbay.api.eth.driver;

import static io.patchbay.api.Channel.END;
import static io.patchbay.api.Channel.NOT_NOW;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Job;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.eth.EthBuffers;
import io.patchbay.api.eth.EthFilter;
import io.patchbay.api.eth.EthInterface;
import io.patchbay.api.eth.EthView;
import io.patchbay.api.eth.Interfaces;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An open interface. It keeps one attachment in step with the interface and with what is wanted, and whenever another takes
 * its place, here or in a successor, the two overlap.
 */
final class EthStage implements Stage, EthView {
    private static final String INBOX = "inbox";
    private static final String ATTACHED = "attached";
    private static final long LOOK_EVERY = Duration.ofMillis(200).toNanos();
    private static final long RETRY_SEND = Duration.ofMillis(1).toNanos();
    private static final long LEAST_OVERLAP = 3 * Overlap.TOLERANCE;

    /** How long an outgoing port may try to send what it has taken. */
    private static final long LONGEST_OVERLAP = Duration.ofSeconds(1).toNanos();

    /** Batches to receive in one call when none has anything to keep. */
    private static final int BATCHES = 8;

    /** What a look at the interface found, with a new attachment if one was needed and could be made. */
    private record Look(Optional<EthInterface> nic, Optional<Attachment> fresh) implements AutoCloseable {
        @Override
        public void close() {
            fresh.ifPresent(Attachment::close);
        }
    }

    private final StageContext context;
    private final Attachment.Opener opener;
    private final long linger;
    private @Nullable Inbox inbox;
    private @Nullable Attachment current;
    private @Nullable Attachment next;
    private @Nullable Job<Look> look;
    private @Nullable ChannelException refusal;
    private long nextLook;
    private boolean linked;
    private boolean away;

    /** When the current attachment began to make way, by the chain's clock and by the wall's; or -1. */
    private long retiringSince = -1;

    private long retiringWallTime;

    EthStage(StageContext context, Attachment.Opener opener, Duration linger) {
        this.context = context;
        this.opener = opener;
        this.linger = linger.toNanos();
        inbox = context.state().find(INBOX, Inbox.class).orElse(null);
        if (inbox != null) {
            inbox.setFilter(wanted().filter());
        }
        if (context.prepared().orElse(null) instanceof Attachment prepared) {
            adopt(prepared);
            linked = prepared.nic.carrier();
        } else if (context.state().find(ATTACHED, Boolean.class).orElse(false)) {
            context.state().remove(ATTACHED);
            context.count("gaps", 1);
            context.warn("frames were missed while it had no driver");
        }
    }

    static boolean hasFrames(EthInterface nic) {
        return nic.medium() == EthInterface.Medium.ETHERNET || nic.medium() == EthInterface.Medium.LOOPBACK;
    }

    @Override
    public void advance() throws IOException {
        if (look != null && look.isDone()) {
            takeLook(look);
        }
        if (next != null && retire()) {
            adopt(next);
            next = null;
        }
        if (look == null && next == null && retiringSince < 0 && context.reached(nextLook)) {
            startLook();
        }
        flushPort();
    }

    @Override
    public boolean isReady() {
        return inbox != null;
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        Optional<Long> finished = context.state().find("finished", Long.class);
        if (finished.isPresent() && context.reached(finished.get() + linger)) {
            return END;
        } else if (inbox == null) {
            return NOT_NOW;
        }
        for (int i = 0; inbox.isEmpty() && current != null && !current.isWaiting(); i++) {
            if (!receive() || (i == BATCHES && inbox.isEmpty())) {
                Optional.ofNullable(current).ifPresent(attachment -> attachment.wakeWhenReadable(context.waker()));
                break;
            }
        }
        return inbox.read(into);
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        int length = from.remaining();
        if (current == null || inbox == null || !linked || retiringSince >= 0) {
            return NOT_NOW;
        } else if (length < Headers.ETHERNET || !inbox.fits(from.duplicate())) {
            inbox.countDropped(1);
            context.warn("a packet of " + length + " bytes could not be sent as a frame with an MTU of "
                    + inbox.nic().mtu());
            from.position(from.limit());
            return length;
        }
        try {
            if (current.port.offer(from)) {
                return length;
            }
        } catch (IOException e) {
            lose(e);
        }
        context.wakeAt(context.now() + RETRY_SEND);
        return NOT_NOW;
    }

    @Override
    public boolean finish() throws IOException {
        context.state().get("finished", Long.class, context::now);
        return flushPort();
    }

    @Override
    public boolean leave(boolean now) throws IOException {
        if (!retire() && !now) {
            return false;
        }
        close(false);
        return true;
    }

    @Override
    public void close(boolean abort) {
        Stream.of(current, next).filter(Objects::nonNull).forEach(Attachment::close);
    }

    @Override
    public EthInterface networkInterface() throws ChannelException {
        return opened().nic();
    }

    @Override
    public EthFilter filter() {
        return wanted().filter();
    }

    @Override
    public EthBuffers buffers() {
        return wanted().buffers();
    }

    @Override
    public Counters counters() throws IOException {
        collectDropped();
        return opened().counters();
    }

    @Override
    public Optional<Instant> captureTime(ByteBuffer frame) throws ChannelException {
        return opened().captureTime(frame);
    }

    @Override
    public void request(EthFilter filter, EthBuffers buffers, boolean reset) throws ChannelException {
        context.state()
                .put(
                        EthDriver.WANTED,
                        new Wanted(wanted().name(), filter, buffers, wanted().resets() + (reset ? 1 : 0)));
        opened().setFilter(filter);
        if (reset) {
            opened().reset();
        }
        nextLook = 0;
    }

    @Override
    public boolean isSettled() throws ChannelException {
        ChannelException failure = refusal;
        refusal = null;
        if (failure != null) {
            throw failure;
        }
        return current == null ? away : current.wanted.equals(wanted());
    }

    private Wanted wanted() {
        return context.state().find(EthDriver.WANTED, Wanted.class).orElseThrow();
    }

    private Inbox opened() throws ChannelException {
        if (inbox == null) {
            throw new ChannelException(ErrorCode.NOT_OPEN, "it is not open yet");
        }
        return inbox;
    }

    private void startLook() {
        Wanted wanted = wanted();
        Optional<EthInterface> attached = Optional.ofNullable(current)
                .filter(each -> each.wanted.equals(wanted))
                .map(each -> each.nic);
        Attachment.Opener driver = opener;
        nextLook = context.now() + LOOK_EVERY;
        look = context.offload(() -> {
            Optional<EthInterface> nic = Interfaces.find(wanted.name());
            if (nic.isPresent() && !hasFrames(nic.get())) {
                throw new ChannelException(ErrorCode.BAD_PARAMETER, "this interface does not carry Ethernet frames");
            }
            boolean needed = nic.filter(now -> now.up()
                            && attached.filter(then -> then.index() == now.index() && then.mtu() == now.mtu())
                                    .isEmpty())
                    .isPresent();
            return new Look(nic, needed ? Optional.of(Attachment.open(wanted, nic.get(), driver)) : Optional.empty());
        });
    }

    private void takeLook(Job<Look> job) throws IOException {
        look = null;
        Look found;
        try {
            found = job.result();
        } catch (IOException e) {
            lookFailed(ChannelException.of(e));
            return;
        }
        EthInterface nic = found.nic().orElse(null);
        if (inbox == null) {
            if (nic == null) {
                throw new ChannelException(ErrorCode.NOT_FOUND, "there is no such interface");
            }
            inbox = new Inbox(context, nic, wanted().filter());
            context.state().put(INBOX, inbox);
        }
        collectDropped();
        away = nic == null || !nic.up();
        linked = nic != null && nic.up() && nic.carrier();
        context.setWaiting(
                nic == null
                        ? "the interface has gone"
                        : !nic.up() ? "the interface is down" : linked ? "" : "the interface has no carrier");
        if (nic != null) {
            inbox.setNic(nic);
        }
        next = found.fresh().orElse(null);
        if (away && retire()) {
            detach();
        }
    }

    /** Before the first opening that is the chain's failure. Later it is the interface's trouble, and is waited out. */
    private void lookFailed(ChannelException failure) throws ChannelException {
        if (inbox == null) {
            throw failure;
        } else if (current == null) {
            away = true;
            context.setWaiting(failure.reason());
        } else if (!current.wanted.equals(wanted())) {
            refusal = failure;
            context.state().put(EthDriver.WANTED, current.wanted);
            inbox.setFilter(current.wanted.filter());
        }
    }

    /**
     * Takes in what the current port has, and tells whether it can go. That is so once it is empty, or has given a frame from
     * after the other port opened, which has all the rest.
     */
    private boolean retire() throws IOException {
        if (current == null || inbox == null) {
            return true;
        } else if (retiringSince < 0) {
            retiringSince = context.now();
            Instant now = Instant.now();
            retiringWallTime = now.getEpochSecond() * 1_000_000_000 + now.getNano();
        }
        boolean sent = flushPort() || context.reached(retiringSince + LONGEST_OVERLAP);
        if (!away && !(sent && context.reached(retiringSince + LEAST_OVERLAP))) {
            return false;
        }
        boolean more = current != null && current.wanted.resets() == wanted().resets();
        while (more && inbox.latestTime() < retiringWallTime + LEAST_OVERLAP) {
            more = receive();
        }
        collectDropped();
        return true;
    }

    private void adopt(Attachment fresh) {
        detach();
        current = fresh;
        if (inbox == null) {
            inbox = new Inbox(context, fresh.nic, fresh.wanted.filter());
            context.state().put(INBOX, inbox);
        }
        inbox.changePort();
        context.state().put(ATTACHED, true);
        nextLook = fresh.wanted.equals(wanted()) ? nextLook : 0;
    }

    private void detach() {
        if (current != null) {
            current.close();
            context.state().remove(ATTACHED);
        }
        current = null;
        retiringSince = -1;
    }

    private boolean receive() {
        try {
            return current != null && inbox != null && current.port.receive(inbox);
        } catch (IOException e) {
            lose(e);
            return false;
        }
    }

    private boolean flushPort() {
        try {
            if (current == null || current.port.flush()) {
                return true;
            }
        } catch (IOException e) {
            lose(e);
        }
        context.wakeAt(context.now() + RETRY_SEND);
        return false;
    }

    private void collectDropped() throws IOException {
        if (current != null && inbox != null && current.wanted.resets() == wanted().resets()) {
            inbox.countDropped(current.port.takeDropped());
        }
    }

    /** A port fails when its interface goes down or away. The next look says which, or opens it again. */
    private void lose(IOException failure) {
        detach();
        context.setWaiting(ChannelException.of(failure).reason());
        context.wakeAt(nextLook);
    }
}
