package io.patchbay.api.http;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Answers the requests for a URL and all beneath it. Register it as a service with the properties {@link #URL} and {@link #SITE}. The
 * longest URL that matches wins, and among equals the highest service ranking.
 */
@ConsumerType
@FunctionalInterface
public interface Resource {
    /** The service property for its path, such as {@code /status}, written without percent escapes. */
    String URL = "io.patchbay.http.url";

    /** The service property for the site, or the sites, that it appears in. */
    String SITE = "io.patchbay.http.site";

    /** The site of a server or a service that names none. */
    String DEFAULT_SITE = "default";

    /** The names of the file or resource that stands for its folder, best first. */
    List<String> INDEX_NAMES =
            List.of("Welcome.html", "welcome.html", "index.html", "Welcome.htm", "welcome.htm", "index.htm");

    /**
     * Answers a request. For HEAD, answer as for GET; the server leaves the body out.
     *
     * @throws HttpException to have the site's error page sent. Anything else that it throws is logged, and gives 500.
     */
    Response serve(Request request) throws IOException;

    /** The methods that {@link #serve} is called for. The server deals with the others. */
    default Set<String> methods() {
        return Set.of("GET", "HEAD");
    }
}
