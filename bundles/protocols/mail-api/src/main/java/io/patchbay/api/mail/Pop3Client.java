package io.patchbay.api.mail;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.StageSpec;
import io.patchbay.api.line.Command;
import io.patchbay.api.line.LineChannel;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * Fetches mail over any channel. Messages are numbered from 1. Deletions take effect only with {@link #quit}, so a program that
 * fails halfway, and merely closes, loses no mail. A refusal is a {@link ChannelException} with the server's words.
 * An answer that does not come in time closes the client.
 */
public final class Pop3Client implements Closeable {
    private static final Pattern CHALLENGE = Pattern.compile("<[!-;=?-~]+@[!-;=?-~]+>");
    private static final int MAX_LISTING = 1_000_000;

    /**
     * What a mailbox holds.
     *
     * @param messages how many
     * @param bytes their sizes together
     */
    public record Stat(int messages, long bytes) {}

    private final LineChannel channel;
    private final Optional<String> challenge;
    private InputStream body = InputStream.nullInputStream();
    private boolean clearTextAllowed;

    private Pop3Client(LineChannel channel, Optional<String> challenge) {
        this.channel = channel;
        this.challenge = challenge;
    }

    /** Waits for the server's greeting. The client owns the channel, and aborts it if this fails. */
    public static Pop3Client open(Channel channel) throws IOException {
        LineChannel line = LineChannel.over(channel);
        try {
            String greeting = new Pop3Client(line, Optional.empty())
                    .positive(line.requireLine(), "the connection", ErrorCode.UNAVAILABLE);
            return new Pop3Client(
                    line,
                    CHALLENGE
                            .matcher(greeting)
                            .results()
                            .map(MatchResult::group)
                            .findFirst());
        } catch (IOException e) {
            line.abort();
            throw e;
        }
    }

    /** The channel, for its timeouts. */
    public LineChannel channel() {
        return channel;
    }

    /** The lines of CAPA; none if the server lacks that. */
    public List<String> capabilities() throws IOException {
        return ask("CAPA").startsWith("+OK") ? listing() : List.of();
    }

    /** Switches to TLS with a layer such as {@code StageSpec.of("tls").with("ca", "ca.pem")}. It never goes on without. */
    public void startTls(StageSpec tls) throws IOException {
        positive(ask("STLS"), "STLS", ErrorCode.UNAVAILABLE);
        Sasl.startTls(channel, tls);
    }

    /** Lets {@link #logIn} send a password over a channel without TLS, where APOP is absent or refused. */
    public Pop3Client allowClearText() {
        clearTextAllowed = true;
        return this;
    }

    /** Logs in. Over TLS that is with PLAIN, LOGIN, or USER and PASS. Otherwise it is with APOP, and nothing else unless allowed. */
    public void logIn(String user, String password) throws IOException {
        if (!Sasl.isEncrypted(channel)) {
            String answer = challenge.isEmpty()
                    ? ""
                    : ask("APOP " + user + " " + DigestUtils.md5Hex(challenge.get() + password));
            if (answer.startsWith("+OK") || codeOf(answer, ErrorCode.ACCESS_DENIED) != ErrorCode.ACCESS_DENIED) {
                loggedIn(answer);
                return;
            } else if (!clearTextAllowed) {
                throw Sasl.clearTextRefused(
                        channel,
                        answer.isEmpty()
                                ? "the server has no APOP, so "
                                : "the server refused APOP (" + Sasl.printable(answer) + "), and otherwise ");
            }
        }
        List<String> mechanisms = Sasl.capability(capabilities(), "SASL").orElse(List.of());
        if (mechanisms.contains("PLAIN")) {
            converse("AUTH PLAIN", Sasl.plain(user, password));
        } else if (mechanisms.contains("LOGIN")) {
            converse("AUTH LOGIN", Sasl.encode(user), Sasl.encode(password));
        } else {
            converse("USER " + user, "PASS " + password);
        }
    }

    /** STAT. */
    public Stat stat() throws IOException {
        String[] words = words(command("STAT"));
        return new Stat((int) number(words[0]), number(words[1]));
    }

    /** LIST: the size of each message, by its number. */
    public Map<Integer, Long> sizes() throws IOException {
        Map<Integer, Long> sizes = new TreeMap<>();
        for (Map.Entry<Integer, String> each : table("LIST").entrySet()) {
            sizes.put(each.getKey(), number(each.getValue()));
        }
        return sizes;
    }

    /** UIDL: the lasting id of each message, by its number. */
    public Map<Integer, String> ids() throws IOException {
        return table("UIDL");
    }

    /** RETR. The next command skips whatever has not been read of it, and reading on then fails. */
    public InputStream retrieve(int number) throws IOException {
        return fetch("RETR " + number);
    }

    /** TOP: the headers, and so many lines of the body. */
    public InputStream top(int number, int lines) throws IOException {
        return fetch("TOP " + number + " " + lines);
    }

    /** DELE: marks a message to be deleted by {@link #quit}. */
    public void delete(int number) throws IOException {
        command("DELE " + number);
    }

    /** RSET: takes back every {@link #delete}. */
    public void reset() throws IOException {
        command("RSET");
    }

    /** NOOP. */
    public void noop() throws IOException {
        command("NOOP");
    }

    /**
     * Sends any command that has an answer of one line, and gives what follows the {@code +OK}. A refusal names only the verb,
     * since the rest may be a secret.
     */
    public String execute(String line) throws IOException {
        return positive(ask(line), Command.parse(line).verb(), ErrorCode.NOT_FOUND);
    }

    /** As {@link #execute}, for an answer with a body, which it gives as {@link #retrieve} does. */
    public InputStream executeMultiline(String line) throws IOException {
        execute(line);
        return openBody();
    }

    /** QUIT: has the deletions carried out, and closes. */
    public void quit() throws IOException {
        try (channel) {
            positive(ask("QUIT"), "QUIT", ErrorCode.UNAVAILABLE);
        }
    }

    /** Closes, and deletes nothing. */
    @Override
    public void close() throws IOException {
        channel.close();
    }

    private void converse(String... lines) throws IOException {
        String answer = "+";
        for (int i = 0; i < lines.length && answer.startsWith("+"); i++) {
            answer = ask(lines[i]);
        }
        loggedIn(answer);
    }

    private void loggedIn(String answer) throws ChannelException {
        positive(answer, "the log-in", ErrorCode.ACCESS_DENIED);
    }

    private InputStream fetch(String line) throws IOException {
        command(line);
        return openBody();
    }

    private InputStream openBody() {
        body = channel.readDotted();
        return body;
    }

    private Map<Integer, String> table(String line) throws IOException {
        command(line);
        Map<Integer, String> table = new TreeMap<>();
        for (String row : listing()) {
            String[] words = words(row);
            table.put((int) number(words[0]), words[1]);
        }
        return table;
    }

    private List<String> listing() throws IOException {
        List<String> lines = new ArrayList<>();
        for (String line = nextLine(); !line.equals("."); line = nextLine()) {
            if (lines.size() == MAX_LISTING || line.length() > 512) {
                channel.abort();
                throw failure(
                        ErrorCode.PROTOCOL_FAILURE,
                        "the server's listing has more than " + MAX_LISTING
                                + " lines, or one of more than 512 characters");
            }
            lines.add(line.startsWith(".") ? line.substring(1) : line);
        }
        return lines;
    }

    private String command(String line) throws IOException {
        return positive(ask(line), line, ErrorCode.NOT_FOUND);
    }

    private String ask(String line) throws IOException {
        body.close();
        channel.writeLine(line);
        return nextLine();
    }

    /** An answer that came after its timeout would pass for that of the next command, so a failure ends the session. */
    private String nextLine() throws IOException {
        try {
            return channel.requireLine();
        } catch (IOException e) {
            channel.abort();
            throw e;
        }
    }

    private String positive(String answer, String what, ErrorCode otherwise) throws ChannelException {
        if (answer.startsWith("+OK")) {
            return answer.substring("+OK".length()).strip();
        }
        throw failure(
                answer.startsWith("-ERR") ? codeOf(answer, otherwise) : ErrorCode.PROTOCOL_FAILURE,
                "the server refused " + what + ": " + Sasl.printable(answer));
    }

    /** By the response codes of RFC 2449 and RFC 3206. */
    private static ErrorCode codeOf(String answer, ErrorCode otherwise) {
        return answer.contains("[IN-USE]")
                ? ErrorCode.DEVICE_IN_USE
                : answer.contains("[SYS/TEMP]") ? ErrorCode.UNAVAILABLE : otherwise;
    }

    private String[] words(String text) throws ChannelException {
        String[] words = text.strip().split(" +", 3);
        if (words.length < 2) {
            throw failure(ErrorCode.PROTOCOL_FAILURE, "the server's answer lacks a figure: " + Sasl.printable(text));
        }
        return words;
    }

    private long number(String word) throws ChannelException {
        if (!word.matches("[0-9]{1,18}")) {
            throw failure(ErrorCode.PROTOCOL_FAILURE, "the server gave '" + Sasl.printable(word) + "' for a number");
        }
        return Long.parseLong(word);
    }

    private ChannelException failure(ErrorCode code, String reason) {
        return new ChannelException(code, reason).at(channel.name());
    }
}
