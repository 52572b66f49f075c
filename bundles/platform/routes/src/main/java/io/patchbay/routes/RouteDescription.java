package io.patchbay.routes;

import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteAdmin;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;
import org.osgi.service.metatype.annotations.Option;

/** The Metatype of a route. {@link Route#parse} reads the values. */
@ObjectClassDefinition(
        factoryPid = RouteAdmin.FACTORY_PID,
        id = RouteAdmin.FACTORY_PID,
        name = "Patchbay route",
        description = "Two chains, joined and kept running.")
@interface RouteDescription {
    @AttributeDefinition(description = "The chain that may listen, such as: tcp-listen 15432")
    String from();

    @AttributeDefinition(description = "The other chain, such as: tcp 127.0.0.1:5432 | delay 80ms")
    String to();

    @AttributeDefinition(
            required = false,
            min = "1",
            max = "1000000",
            description = "The most connections at a time; others wait.")
    int max$_$connections() default Route.DEFAULT_MAX_CONNECTIONS;

    @AttributeDefinition(
            required = false,
            description = "How long a connection may move no byte, such as 5min; or off.")
    String idle$_$timeout() default "off";

    @AttributeDefinition(
            required = false,
            description = "Whether an endpoint that ends or fails is opened again while the other side stays.")
    boolean reopen() default false;

    @AttributeDefinition(
            required = false,
            description = "How the connections of a listener share one endpoint.",
            options = {
                @Option(label = "none", value = "none"),
                @Option(label = "all", value = "all"),
                @Option(label = "exclusive", value = "exclusive"),
                @Option(label = "takeover", value = "takeover")
            })
    String share() default "none";
}
