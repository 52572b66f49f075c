package io.patchbay.api.admin;

import java.util.Map;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A service that looks over a file in {@code conf/} before it is applied. Config Admin would store a mistake and only log
 * it; a file that is refused here shows in status, and leaves the last good settings in force. Any thread may call it.
 */
@ConsumerType
@FunctionalInterface
public interface SettingsCheck {
    /** The service property that names the configuration, or the factory, whose files it checks. */
    String PID = "settings.pid";

    /**
     * Changes nothing. The settings are as {@link Settings#of} gives them.
     *
     * @throws IllegalArgumentException with the reason to show
     */
    void check(Map<String, String> settings);
}
