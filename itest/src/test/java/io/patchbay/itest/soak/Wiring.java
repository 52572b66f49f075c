package io.patchbay.itest.soak;

import static java.util.stream.Collectors.joining;

import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Status;
import io.patchbay.itest.soak.Schedule.Step;
import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** The routes of a soak, the servers behind them, and the steps that edit them. */
final class Wiring implements AutoCloseable {
    /** The routes that echo a stream. */
    static final List<String> STREAMS = List.of("plain", "delay", "edited", "tls");

    /** Small buffers, so that a reader that stalls soon backs up into the container. */
    private static final String LISTEN = "tcp-listen %d send-buffer=128KiB";

    /** A starved machine must not run into a time limit. */
    private static final String PATIENT = " connect-timeout=10min";

    private static final List<String> PACKET_LAYERS =
            List.of(" | delay 3ms", " | delay 8ms jitter=4ms", " | delay 5ms dir=read", " | rate 200mbit");
    private static final List<String> STREAM_LAYERS = Stream.concat(
                    PACKET_LAYERS.stream(), Stream.of(" | slice 4KiB vary=on", " | stall 20ms every=200ms"))
            .toList();

    private final Container container;
    private final Server echo = Server.echo(0);
    private final Server resetting = new Server(0, socket -> {
        socket.setSoLinger(true, 0);
        socket.getOutputStream().write(socket.getInputStream().readNBytes(10_000));
    });
    private final DatagramSocket datagramEcho = DatagramPeer.echo();
    private final Map<String, Route> routes = new HashMap<>();
    private int files;

    private record Route(int port, String from, String to) {}

    Wiring(Container container, Path folder) throws Exception {
        this.container = container;
        Authority authority = Authority.create(folder, "root");
        Path certificate = authority.issue("server", "127.0.0.1");
        Path users = Files.writeString(folder.resolve("users"), MailTraffic.USER + ":" + MailTraffic.PASSWORD + "\n");
        Path mail = Files.createDirectory(folder.resolve("mail"));
        Path site = WebTraffic.writeSite(folder.resolve("site"));

        add("plain", LISTEN, echo.endpoint() + PATIENT);
        add("delay", LISTEN, echo.endpoint() + PATIENT + " | delay 20ms jitter=5ms");
        add("edited", LISTEN, "echo");
        add("tls-server", LISTEN + " | tls timeout=10min cert='" + certificate + "'", echo.endpoint() + PATIENT);
        add(
                "tls",
                LISTEN,
                "tcp 127.0.0.1:%d%s | tls timeout=10min ca='%s'"
                        .formatted(port("tls-server"), PATIENT, authority.certificate()));
        add("udp", "udp-listen %d idle-timeout=24h", "udp 127.0.0.1:" + datagramEcho.getLocalPort());
        add("http", LISTEN, "http-server idle-timeout=24h request-timeout=10min root='" + site + "'");
        add("smtp", LISTEN, "smtp-server maildir='" + mail + "'");
        add("pop3", LISTEN, "pop3-server maildir='" + mail + "' users='" + users + "'");
        add("resetting", LISTEN, resetting.endpoint() + PATIENT + " | delay 1ms");
        add("crowd", LISTEN, "echo");
    }

    int port(String route) {
        return routes.get(route).port();
    }

    /** How many connections all routes have. */
    int connections() throws IOException {
        return container.status().routes().stream()
                .mapToInt(Status.Route::connections)
                .sum();
    }

    /** Sets a route that the caller removes again, and returns its port. */
    int visit(String listener, String to) throws IOException {
        // A new one each time, since another program may take a port that lies idle between visits.
        int port = Loopback.freePort();
        container.route("visitor", listener + " " + port, to);
        return port;
    }

    void endVisit() throws IOException {
        container.command("route", "rm", "visitor").succeeded();
    }

    List<Step> steps(Random random, Report report) {
        List<Step> steps = new ArrayList<>();
        for (String name : List.of("edited", "edited", "edited", "delay", "tls", "udp", "http", "smtp", "pop3")) {
            steps.add(new Step("an edit of the route " + name, () -> {
                Route route = routes.get(name);
                List<String> choice = name.equals("udp") ? PACKET_LAYERS : STREAM_LAYERS;
                container.route(name, route.from() + layers(choice, random), route.to() + layers(choice, random));
                report.count("steps: route edits", 1);
            }));
        }
        steps.add(new Step("an edit of an endpoint, in a file", () -> {
            String to = (random.nextBoolean() ? "echo" : echo.endpoint() + PATIENT) + layers(STREAM_LAYERS, random);
            // The number shows in status when this very file is in force.
            String from = routes.get("edited").from() + " | delay 1ms seed=" + ++files;
            Path draft = Files.writeString(container.file("draft"), "from = " + from + "\nto = " + to + "\n");
            Files.move(draft, container.routeFile("edited"), StandardCopyOption.ATOMIC_MOVE);
            container.awaitRoute("edited", route -> route.from().endsWith("seed=" + files));
            report.count("steps: route edits", 1);
        }));
        steps.add(new Step("an edit with a mistake", () -> {
            container
                    .command("route", "set", "delay", routes.get("delay").from(), "echo | dealy 1ms")
                    .failed(2, "dealy");
            report.count("steps: route edits", 1);
        }));
        steps.add(new Step("a route that comes and goes", () -> {
            try (DatagramPeer peer =
                    new DatagramPeer(visit("udp-listen", routes.get("udp").to()), report)) {
                peer.exchange(random);
            }
            endVisit();
            report.count("steps: route edits", 2);
        }));
        return steps;
    }

    @Override
    public void close() throws IOException {
        echo.close();
        resetting.close();
        datagramEcho.close();
    }

    private void add(String name, String listener, String to) throws IOException {
        int port = Loopback.freePort();
        Route route = new Route(port, listener.replace("%d", Integer.toString(port)), to);
        routes.put(name, route);
        container.route(name, route.from(), to);
    }

    /** Half the time none, so that routes also change between having layers and being plain. */
    private static String layers(List<String> choice, Random random) {
        return random.ints(Math.max(0, random.nextInt(-1, 3)), 0, choice.size())
                .mapToObj(choice::get)
                .collect(joining());
    }
}
