package io.patchbay.api.admin;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import org.osgi.annotation.versioning.ProviderType;

/** Runs routes that are not stored anywhere; a service of the registry. {@link RouteAdmin} keeps stored ones. */
@ProviderType
public interface Relays {
    /**
     * Checks a route against the installed drivers, and returns it with the values of secret options hidden.
     *
     * @throws ChannelException with {@link ErrorCode#BAD_PARAMETER} for a mistake, or {@link ErrorCode#UNAVAILABLE} for a
     *     kind or driver that is not installed or a file that a driver cannot use; its {@link ChannelException#place}
     *     starts with the key at fault
     */
    Route check(Route route) throws ChannelException;

    /**
     * Starts a route. One that names a kind that is not installed waits for it.
     *
     * @throws ChannelException for a mistake, as {@link #check} does
     */
    Relay start(String name, Route route) throws ChannelException;
}
