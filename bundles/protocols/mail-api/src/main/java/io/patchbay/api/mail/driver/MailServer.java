package io.patchbay.api.mail.driver;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.patchbay.api.ChannelException;
import io.patchbay.api.StageSpec;
import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.line.Command;
import io.patchbay.api.line.LineServer;
import io.patchbay.api.line.LogInQueue;
import io.patchbay.api.mail.MailStore;
import io.patchbay.api.mail.Maildirs;
import io.patchbay.api.mail.UserCheck;
import io.patchbay.api.mail.UserNames;
import io.patchbay.api.mail.UsersFile;
import io.patchbay.api.net.SocketView;
import io.patchbay.api.tls.TlsView;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.osgi.annotation.versioning.ConsumerType;

/** One session of a mail server. Everything about it is in the context's state, so it goes on under a new build. */
@ConsumerType
public abstract class MailServer extends LineServer {
    /** What RFC 4954 asks for a line of AUTH, and far more than any other command needs. */
    private static final int LINE_LIMIT = 12_288;

    private static final int MAX_FAILED_LOG_INS = 3;
    private static final int MAX_MISTAKES = 20;

    private static final String SASL_STEP = "io.patchbay.sasl-step";
    private static final String SASL_USER = "io.patchbay.sasl-user";

    /** How an attempt to log in has ended, if not well. */
    protected enum Denial {
        /** The name or the password is wrong. */
        WRONG,
        /** The client gave up, or sent something that cannot be read. */
        MALFORMED,
        /** The mechanism is not one of ours. */
        UNKNOWN_MECHANISM,
        /** Another session has the mailbox. */
        IN_USE,
        /** Too many of this client's failures are waiting for their answers. */
        TOO_MANY,
        /** The users or the mail could not be read. */
        UNAVAILABLE
    }

    /** A way for a user to prove who they are. It runs off the loop. */
    @ConsumerType
    @FunctionalInterface
    protected interface Proof {
        /** Whether it holds for that user. */
        boolean holds(UserCheck users, String user) throws IOException;
    }

    /** The session's options. */
    protected final Options options;

    private final MailDriver driver;
    private final Optional<Path> maildir;
    private final Optional<Path> usersFile;

    /** A session, which carries on from the state. */
    protected MailServer(StageContext context, Options options, MailDriver driver) {
        super(context, LINE_LIMIT, options.get(MailDriver.IDLE_TIMEOUT));
        this.options = options;
        this.driver = driver;
        maildir = options.find(MailDriver.MAILDIR).map(context::resolve);
        usersFile = options.find(MailDriver.USERS).map(context::resolve);
    }

    /** Deals with a command. */
    protected abstract void onCommand(Command command);

    /** Asks for the next response of a SASL exchange. The challenge is in base64. */
    protected abstract void challenge(String challenge);

    /** The user has proved who they are. */
    protected abstract void onLoggedIn(String user);

    /** Answers an attempt to log in that has not worked. */
    protected abstract void onDenied(Denial denial);

    /** Says what there is to say before the session is ended for its failed log-ins. */
    protected void onTooManyFailures() {}

    /** Where the client is, if it came over IP and is still there. */
    protected final Optional<InetSocketAddress> clientAddress() {
        try {
            Optional<SocketView> socket = context.opposite().flatMap(client -> client.view(SocketView.class));
            return socket.isPresent() && socket.get().remoteAddress().orElse(null) instanceof InetSocketAddress address
                    ? Optional.of(address)
                    : Optional.empty();
        } catch (IOException goneMeanwhile) {
            return Optional.empty();
        }
    }

    /** The name that it greets with. */
    protected final String hostName() {
        return options.get(MailDriver.NAME);
    }

    /** The store. Call it off the loop, like the store itself. */
    protected final MailStore store() throws ChannelException {
        return maildir.isPresent()
                ? new Maildirs(maildir.get())
                : driver.stores.find(options.find(MailDriver.STORE).orElseThrow());
    }

    /** The users, if there are any. Call it off the loop, like the check itself. */
    protected final Optional<UserCheck> users() throws ChannelException {
        Optional<String> name = options.find(MailDriver.USER_CHECK);
        return name.isPresent() ? Optional.of(driver.userChecks.find(name.get())) : usersFile.map(UsersFile::new);
    }

    /** Whether anyone can log in. */
    protected final boolean hasUsers() {
        return MailDriver.hasUsers(options);
    }

    /** Whether the client's chain has TLS. */
    protected final boolean isEncrypted() {
        return context.opposite().flatMap(client -> client.view(TlsView.class)).isPresent();
    }

    /** Whether TLS is required and not there. */
    protected final boolean lacksTls() {
        return options.get(MailDriver.REQUIRE_TLS) && !isEncrypted();
    }

    /** Whether {@link #startTls} can be called. */
    protected final boolean canStartTls() {
        return options.find(MailDriver.CERT).isPresent() && context.opposite().isPresent() && !isEncrypted();
    }

    /** Starts TLS on the client's chain, right behind what has been said. */
    protected final void startTls() {
        StageSpec tls = StageSpec.of("tls").with("role", "server");
        for (Option<String> option : List.of(MailDriver.CERT, MailDriver.KEY, MailDriver.PASSWORD)) {
            tls = options.find(option).isPresent() ? tls.with(option.name(), options.get(option)) : tls;
        }

        addLayerForClient(tls);
    }

    /** Counts a command that made no sense, and tells whether there have been too many. */
    protected final boolean isOneMistakeTooMany() {
        return tally("mistakes") >= MAX_MISTAKES;
    }

    /** Tells the operator of a failure that the client hears of only as temporary. */
    protected final void report(ChannelException failure) {
        context.count("failed", 1);
        context.warn(String.valueOf(failure.getMessage()));
    }

    /** Begins a SASL exchange from the argument of AUTH. */
    protected final void authenticate(String argument) {
        Command parts = Command.parse(argument.strip());
        if (!parts.verb().equals("PLAIN") && !parts.verb().equals("LOGIN")) {
            onDenied(Denial.UNKNOWN_MECHANISM);
        } else if (!parts.argument().isEmpty()) {
            respond(parts.verb(), parts.argument());
        } else {
            context.state().put(SASL_STEP, parts.verb());
            challenge(parts.verb().equals("LOGIN") ? encode("Username:") : "");
        }
    }

    /** Checks a password. */
    protected final void logIn(String name, String password) {
        logIn(name, (Proof) (users, user) -> users.verify(user, password));
    }

    /** Checks a proof. A failure is answered late, holds up the client's other log-ins, and ends the session if it is the third. */
    protected final void logIn(String name, Proof proof) {
        LogInQueue queue = new LogInQueue(
                context.shared(),
                usersFile
                        .map(Path::toString)
                        .or(() -> options.find(MailDriver.USER_CHECK))
                        .orElse(""),
                options.get(MailDriver.FAILURE_DELAY),
                clientAddress().map(InetSocketAddress::getAddress));
        if (queue.isFull(context.now())) {
            deny(Denial.TOO_MANY);
            return;
        }
        Optional<String> user = UserNames.of(name);
        offload(
                () -> user.isPresent() && proof.holds(users().orElseThrow(), user.get()),
                proven -> {
                    Optional<Duration> wait = queue.join(context.now(), !proven);
                    wait.ifPresent(this::pause);
                    if (proven && wait.isPresent()) {
                        onLoggedIn(user.orElseThrow());
                    } else {
                        deny(wait.isPresent() ? Denial.WRONG : Denial.TOO_MANY);
                    }
                },
                failure -> {
                    report(failure);
                    onDenied(Denial.UNAVAILABLE);
                });
    }

    @Override
    protected final void onLine(String line) {

        Optional<String> step = context.state().find(SASL_STEP, String.class);
        context.state().remove(SASL_STEP);
        step.ifPresentOrElse(name -> respond(name, line), () -> onCommand(Command.parse(line)));
    }

    private void respond(String step, String encoded) {
        String response;
        try {
            response = encoded.equals("=") ? "" : new String(Base64.getDecoder().decode(encoded.strip()), UTF_8);
        } catch (IllegalArgumentException notBase64) {
            onDenied(Denial.MALFORMED);
            return;
        }
        String[] plain = response.split("\0", -1);
        if (step.equals("LOGIN")) {
            context.state().put(SASL_USER, response).put(SASL_STEP, "PASSWORD");
            challenge(encode("Password:"));
        } else if (step.equals("PASSWORD")) {
            logIn(context.state().find(SASL_USER, String.class).orElseThrow(), response);
        } else if (plain.length != 3) {
            onDenied(Denial.MALFORMED);
        } else {
            // Nobody may act as another.
            logIn(plain[0].isEmpty() || plain[0].equals(plain[1]) ? plain[1] : "", plain[2]);
        }
    }

    private void deny(Denial denial) {
        context.count("failed-log-ins", 1);
        onDenied(denial);
        if (tally("failed-log-ins") >= MAX_FAILED_LOG_INS) {
            onTooManyFailures();
            end();
        }
    }

    private int tally(String name) {
        return context.state()
                .get(name, AtomicInteger.class, AtomicInteger::new)
                .incrementAndGet();
    }

    private static String encode(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }
}
