package io.patchbay.api.chat;

import java.time.Duration;
import java.util.List;

/**
 * A parsed command string, such as {@code ATZ\r\w5sOK}. It never changes, so threads can share it.
 *
 * <p>Characters are sent, as UTF-8, with the escapes of C. {@code \dN} pauses. {@code \wN text} waits for the text, which
 * runs up to the next {@code \s}, {@code \d} or {@code \w}; with no text it waits for silence. N is in seconds, or in
 * milliseconds if {@code m} follows it.
 */
public final class Script {
    enum Action {
        SEND,
        PAUSE,
        AWAIT,
        DRAIN
    }

    /** The text has one character for each byte. */
    record Step(Action action, String text, Duration time) {}

    private final String source;
    private final List<Step> steps;

    private Script(String source) {
        this.source = source;
        steps = new ScriptParser(source).parse();
    }

    /**
     * Reads a command string.
     *
     * @throws IllegalArgumentException with the mistake and its place
     */
    public static Script parse(String text) {
        return new Script(text);
    }

    /** Whether it sends any text. */
    public boolean sends() {
        return steps.stream().anyMatch(step -> step.action() == Action.SEND);
    }

    /** Whether it waits for any text. A wait for silence does not count. */
    public boolean awaitsReply() {
        return steps.stream().anyMatch(step -> step.action() == Action.AWAIT);
    }

    List<Step> steps() {
        return steps;
    }

    /** Whether the other does the same, however it is spelt. */
    @Override
    public boolean equals(Object other) {
        return other instanceof Script script && steps.equals(script.steps);
    }

    @Override
    public int hashCode() {
        return steps.hashCode();
    }

    /** As it was written. */
    @Override
    public String toString() {
        return source;
    }
}
