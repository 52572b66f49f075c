package io.patchbay.api.admin;

import java.util.Map;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A service that looks over a configuration before it is stored, since Config Admin would store a mistake and only log it.
 * A file in {@code conf/} that is refused here shows in status, and leaves the last good settings in force.
 * Any thread may call it.
 */
@ConsumerType
@FunctionalInterface
public interface SettingsCheck {
    /** The service property that names the configuration, or the factory, that it checks. */
    String PID = "io.patchbay.settings.pid";

    /**
     * Changes nothing. The settings are as {@link Settings#of} gives them.
     *
     * @throws IllegalArgumentException with the reason to show, after the key at fault and a colon
     */
    void check(Map<String, String> settings);
}
