package io.patchbay.api.mail;

import java.io.IOException;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/** Who may log in. Register one as a service with the property {@link #NAME}, and give that as {@code user-check=}. */
@ConsumerType
public interface UserCheck {
    /** The service property for its name. */
    String NAME = "io.patchbay.mail.user-check";
    /** Whether there is such a user. */
    boolean exists(String user) throws IOException;

    /** Whether the user exists and that is the password. */
    boolean verify(String user, String password) throws IOException;

    /** The password itself, if it is known. APOP cannot work without it. */
    default Optional<String> password(String user) throws IOException {
        return Optional.empty();
    }
}
