package io.patchbay.itest.features;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Jvm;
import io.patchbay.itest.harness.Loopback;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** Somebody else's OSGi container, in a child process that takes commands on standard input. Closing kills it. */
abstract class Host implements AutoCloseable {
    /** These JVMs live for seconds, so the optimising compiler would only slow them. */
    static final String SHORT_LIVED = "-XX:TieredStopAtLevel=1";

    final Child child;

    Host(ProcessBuilder process) throws IOException {
        child = Child.of(process);
    }

    /** Stores a route in Config Admin. */
    abstract void route(String name, String from, String to) throws Exception;

    /** Stores a route from a new listener, and returns its port without waiting for it. */
    int listen(String name, String to) throws Exception {
        int port = Loopback.freePort();
        route(name, "tcp-listen " + port, to);
        return port;
    }

    /** Waits until it listens on a port, and returns that. */
    int awaitOpen(int port) throws Exception {
        Await.until("port " + port + " is open", () -> isOpen(port));
        return port;
    }

    /** Asks the kernel, since a connection made only to find out would open the route's other side. */
    boolean isOpen(int port) throws IOException {
        return listeners().stream().anyMatch(listener -> listener.port() == port);
    }

    List<Listener> listeners() throws IOException {
        return Listener.of(child.process().pid());
    }

    Jvm jvm() {
        return new Jvm(child.process().pid());
    }

    /** Types lines, and returns what is printed from then until the text that ends the answer. */
    String type(String lines, String end) throws Exception {
        int start = child.out().length();
        OutputStream in = child.process().getOutputStream();
        in.write((lines + "\n").getBytes(UTF_8));
        in.flush();
        String answer = Await.until(
                "an answer to " + lines,
                () -> child.out().substring(start),
                text -> text.contains(end) || !child.process().isAlive());
        assertTrue(answer.contains(end), answer + child.err());
        return answer;
    }

    @Override
    public void close() throws IOException {
        child.close();
    }
}
