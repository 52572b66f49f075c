package io.patchbay.api.rfc822;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import jakarta.mail.internet.ContentDisposition;
import jakarta.mail.internet.ContentType;
import jakarta.mail.internet.MimeUtility;
import jakarta.mail.internet.ParameterList;
import jakarta.mail.internet.ParseException;
import java.net.URLConnection;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The headers of a message or part that has not gone out yet. Each is checked and encoded as it is set. */
final class Draft {
    private static final Set<String> ADDRESSES = Set.of(
            "from",
            "sender",
            "reply-to",
            "to",
            "cc",
            "bcc",
            "disposition-notification-to",
            "mail-followup-to",
            "mail-reply-to");

    /** A name and an identifier, as in List-Id. Only the name may be encoded. */
    private static final Pattern NAMED = Pattern.compile("(.*\\S)( *<[!-;=?-~]+>)");

    private static final DateTimeFormatter DATE = DateTimeFormatter.ofPattern("EEE, d MMM yyyy HH:mm:ss Z", Locale.US);

    private final List<Headers.Field> fields = new ArrayList<>();
    private @Nullable ContentType type;
    private @Nullable TransferEncoding encoding;
    private boolean appliesEncoding = true;

    /** The {@code x-} name of an encoding of the caller's own, whose lines are checked as 8bit. */
    private @Nullable String privateEncoding;

    private @Nullable String fileName;

    boolean isBlank() {
        return fields.isEmpty() && type == null && encoding == null && fileName == null;
    }

    /** What has been set, with Bcc. */
    Headers headers() {
        return new Headers(fields);
    }

    void put(String name, String value, boolean replace) throws ChannelException {
        if (!name.matches("[!-9;-~]+")) {
            throw wrong("'" + oneLine(name) + "' is not a header name: use ASCII with no space or colon");
        }
        String key = name.toLowerCase(Locale.ROOT);
        String text = oneLine(value);
        switch (key) {
            case "content-type" -> setContentType(text);
            case "content-transfer-encoding" -> nameEncoding(text.strip());
            case "content-disposition" -> store(name, disposition(text), true);
            case "subject" -> store(name, EncodedWords.encodeExactly(text), replace);
            default ->
                store(
                        name,
                        ADDRESSES.contains(original(name)) ? AddressList.encode(name, value) : encode(text),
                        replace);
        }
    }

    void setEncoding(TransferEncoding chosen, boolean apply) {
        encoding = chosen;
        appliesEncoding = apply;
        privateEncoding = null;
    }

    private void nameEncoding(String token) throws ChannelException {
        if (token.matches("[xX]-[\\w!#$%&'*+.^`{|}~-]+")) {
            setEncoding(TransferEncoding.EIGHT_BIT, false);
            privateEncoding = token;
        } else {
            setEncoding(
                    TransferEncoding.named(token)
                            .orElseThrow(() ->
                                    wrong("'" + token + "' is not a transfer encoding; a private one starts with x-")),
                    false);
        }
    }

    void setAttachment(String name) throws ChannelException {
        ParameterList parameters = new ParameterList();
        parameters.set("filename", oneLine(name), "UTF-8");
        store("Content-Disposition", new ContentDisposition("attachment", parameters).toString(), true);
        fileName = name;
    }

    /** Makes this a multipart, with the given boundary or else a generated one. */
    String setMultipart(String subtype, @Nullable String boundary) throws ChannelException {
        setContentType("multipart/" + oneLine(subtype), boundary);
        return boundary().orElseThrow();
    }

    Optional<String> boundary() {
        return Optional.ofNullable(type)
                .filter(given -> given.match("multipart/*"))
                .map(given -> given.getParameter("boundary"));
    }

    boolean isText() {
        return type().match("text/*");
    }

    boolean isBinary() {
        return encoding == TransferEncoding.BINARY;
    }

    boolean appliesEncoding() {
        return appliesEncoding;
    }

    /** The one chosen, or else one that carries any body of this type. */
    TransferEncoding encoding() {
        if (encoding != null) {
            return encoding;
        } else if (type().match("message/*")) {
            return TransferEncoding.EIGHT_BIT;
        }
        // Making line ends CRLF would put wider characters out of step.
        boolean wide = String.valueOf(type().getParameter("charset")).matches("(?i)(utf|ucs)-?(16|32|2|4).*");
        return isText() && fileName == null && !wide ? TransferEncoding.QUOTED_PRINTABLE : TransferEncoding.BASE64;
    }

    /** The header block with its empty line, and without Bcc. */
    byte[] format(boolean wholeMessage) throws ChannelException {
        boolean multipart = boundary().isPresent();
        String token = Objects.requireNonNullElse(privateEncoding, encoding().token());
        if (multipart && (privateEncoding != null || (encoding != null && !encoding.isIdentity()))) {
            throw wrong("a multipart cannot be " + token + "; set the encoding on its parts");
        } else if (wholeMessage) {
            String domain = headers().addresses("From").stream()
                    .map(from -> from.address().substring(from.address().lastIndexOf('@') + 1))
                    .findFirst()
                    .orElse("patchbay.invalid");
            storeIfAbsent("Date", DATE.format(ZonedDateTime.now(ZoneId.systemDefault())));
            storeIfAbsent("Message-ID", "<" + UUID.randomUUID() + "@" + domain + ">");
            storeIfAbsent("MIME-Version", "1.0");
        }
        ContentType sent = type();
        if (isText() && fileName == null && sent.getParameter("charset") == null) {
            sent.setParameter("charset", "UTF-8");
        }
        store("Content-Type", sent.toString(), true);
        if (!multipart || encoding != null) {
            store("Content-Transfer-Encoding", token, true);
        }
        StringBuilder block = new StringBuilder();
        fields.stream()
                .filter(field -> !original(field.name()).equals("bcc"))
                .forEach(field -> block.append(folded(field)));
        return block.append("\r\n").toString().getBytes(US_ASCII);
    }

    private ContentType type() {
        if (type != null) {
            return type;
        }
        // A message could not go as base64, and so not byte for byte.
        String guess = fileName == null ? "text/plain" : URLConnection.guessContentTypeFromName(fileName);
        String[] halves =
                (guess == null || guess.startsWith("message/") ? "application/octet-stream" : guess).split("/", 2);
        return new ContentType(halves[0], halves[1], null);
    }

    private void setContentType(String text) throws ChannelException {
        setContentType(text, null);
    }

    private void setContentType(String text, @Nullable String boundary) throws ChannelException {
        ContentType parsed;
        try {
            parsed = new ContentType(text);
        } catch (ParseException e) {
            throw wrong("'" + text + "' is not a content type such as text/plain: " + e.getMessage());
        }
        parsed.setParameterList(inAscii(parsed.getParameterList()));
        if (parsed.match("multipart/*")) {
            String chosen = boundary != null
                    ? boundary
                    // Neither base64 nor quoted-printable can produce "=_".
                    : Objects.requireNonNullElseGet(parsed.getParameter("boundary"), () -> "=_" + UUID.randomUUID());
            if (!chosen.matches("[\\w'()+,./:=? -]{1,70}") || chosen.endsWith(" ")) {
                throw wrong("'" + oneLine(chosen) + "' is not a boundary: use 1 to 70 letters, digits or '()+_,-./:=?");
            }
            parsed.setParameter("boundary", chosen);
        }
        type = parsed;
    }

    private static String encode(String text) throws ChannelException {
        Matcher named = NAMED.matcher(text);
        return named.matches() && !US_ASCII.newEncoder().canEncode(text)
                ? EncodedWords.encode(named.group(1)) + " " + named.group(2).strip()
                : EncodedWords.encode(text);
    }

    private static String disposition(String text) throws ChannelException {
        try {
            ContentDisposition parsed = new ContentDisposition(text);
            parsed.setParameterList(inAscii(parsed.getParameterList()));
            return parsed.toString();
        } catch (ParseException e) {
            throw wrong("'" + text + "' is not a disposition such as inline: " + e.getMessage());
        }
    }

    private static ParameterList inAscii(@Nullable ParameterList given) {
        ParameterList encoded = new ParameterList();
        if (given != null) {
            Collections.list(given.getNames()).forEach(name -> encoded.set(name, oneLine(given.get(name)), "UTF-8"));
        }
        return encoded;
    }

    private void storeIfAbsent(String name, String encoded) throws ChannelException {
        if (headers().first(name).isEmpty()) {
            store(name, encoded, true);
        }
    }

    private void store(String name, String encoded, boolean replace) throws ChannelException {
        Headers.Field field = new Headers.Field(name, oneLine(MimeUtility.unfold(encoded)));
        if (folded(field).lines().anyMatch(line -> line.length() > BodyLines.MAX_LINE)) {
            throw wrong(name + " has a word that does not fit on a line of " + BodyLines.MAX_LINE + " bytes");
        } else if (replace) {
            fields.removeIf(old -> old.name().equalsIgnoreCase(name));
        }
        fields.add(field);
    }

    private static String folded(Headers.Field field) {
        return field.name() + ": " + MimeUtility.fold(field.name().length() + 2, field.raw()) + "\r\n";
    }

    static boolean namesRecipients(String header) {
        return header.matches("(?i)to|cc|bcc");
    }

    /** The name in lower case, with {@code Resent-To} counting as {@code to}. */
    private static String original(String name) {
        return name.toLowerCase(Locale.ROOT).replaceFirst("^resent-", "");
    }

    private static String oneLine(String text) {
        return text.replaceAll("[\\p{Cntrl}\\v]+", " ");
    }

    static ChannelException wrong(String reason) {
        return new ChannelException(ErrorCode.BAD_PARAMETER, reason);
    }
}
