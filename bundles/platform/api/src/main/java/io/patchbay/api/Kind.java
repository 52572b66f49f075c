package io.patchbay.api;

import java.util.List;
import java.util.Optional;

/**
 * A type of channel, as its chosen driver declares it.
 *
 * @param name as written in a chain
 * @param role where it can stand in a chain
 * @param help one sentence
 * @param drivers the names of the drivers that can run here, the chosen one first
 * @param argument what may follow the kind
 * @param options what may follow the argument
 * @param singleUse whether there is only one of it, and only once, as with standard input
 */
public record Kind(
        String name,
        Role role,
        String help,
        List<String> drivers,
        Optional<Parameter> argument,
        List<Parameter> options,
        boolean singleUse) {

    /** Where a kind can stand in a chain. */
    public enum Role {
        /** First; it is opened. */
        ENDPOINT,
        /** First; it listens, and each connection is an endpoint. */
        LISTENER,
        /** On top of another stage. */
        LAYER
    }

    /**
     * An argument or option.
     *
     * @param name as written in a chain
     * @param type the form of a value, such as {@code DURATION} or {@code read|write|both}
     * @param defaultValue what applies when it is left out
     * @param required whether it must be given
     * @param secret whether its value is hidden in status and logs
     * @param help one sentence
     * @param live whether an endpoint that is open takes a new value without being opened again
     */
    public record Parameter(
            String name,
            String type,
            Optional<String> defaultValue,
            boolean required,
            boolean secret,
            String help,
            boolean live) {
        /** A parameter that is not live. */
        public Parameter(
                String name,
                String type,
                Optional<String> defaultValue,
                boolean required,
                boolean secret,
                String help) {
            this(name, type, defaultValue, required, secret, help, false);
        }
    }
}
