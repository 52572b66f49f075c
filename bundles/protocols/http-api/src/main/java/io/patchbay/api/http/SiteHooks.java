package io.patchbay.api.http;

import java.io.IOException;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * What a site does around its resources, and where none answers. Register it as a service with {@link Resource#SITE}; the highest
 * ranking is used. It is called as a resource is: on worker threads, many at a time.
 */
@ConsumerType
public interface SiteHooks {
    /**
     * Runs around the answer to every well-formed request, for a log-in, a redirect or a log. While this service is not registered,
     * the site answers without it, unless its server has {@code require-hooks=on}.
     *
     * @param request as {@code next} is to get it. Its {@link Request#rest} lacks that resource's URL, so decide by its {@link
     *     Request#target}.
     * @param next what would answer otherwise. It has been chosen already, so another target does not lead elsewhere. An error, 404
     *     included, comes out of it as an exception, and gets its page afterwards.
     */
    default Response onRequest(Request request, Resource next) throws IOException {
        return next.serve(request);
    }

    /**
     * Answers a method that the resource at that URL does not take, and so has not been through that resource's authority. Empty leaves
     * it to the server: 404, 405 or 501, and 204 to OPTIONS.
     */
    default Optional<Response> onOtherMethod(Request request) throws IOException {
        return Optional.empty();
    }

    /** Answers a CONNECT, or a request whose target names another server. The answer cannot open a tunnel. */
    default Response onProxyRequest(Request request) throws IOException {
        throw new HttpException(502, "this server is not a proxy");
    }

    /**
     * Makes an error page. It is sent with the error's status and headers.
     *
     * @param request empty if it could not be parsed
     */
    default Response onError(HttpException error, Optional<Request> request) throws IOException {
        return error.page();
    }
}
