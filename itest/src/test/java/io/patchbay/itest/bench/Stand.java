package io.patchbay.itest.bench;

import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.UUID;

/** The programs of one benchmark. Closing it ends them all. */
final class Stand implements AutoCloseable {
    private final Deque<AutoCloseable> started = new ArrayDeque<>();
    private final Path folder = keep(Scratch.named("patchbay-bench")).folder();
    private Container container;

    Stand() throws IOException {}

    Path folder() {
        return folder;
    }

    <T extends AutoCloseable> T keep(T resource) {
        started.push(resource);
        return resource;
    }

    /** A real container, started on first use. */
    Container container() throws Exception {
        if (container == null) {
            container = keep(Container.start(folder.resolve("home")));
        }
        return container;
    }

    /** A new route to a chain, by its port. */
    int patchbay(String to) throws Exception {
        return container().listen("r" + UUID.randomUUID(), to);
    }

    /** socat with a 1 MiB buffer and no delay, by its port. */
    int socat(int target) throws Exception {
        int port = Loopback.freePort();
        return serve(
                port,
                "socat",
                "-b",
                "1048576",
                "TCP4-LISTEN:" + port + ",bind=127.0.0.1,fork,reuseaddr,nodelay",
                "TCP4:127.0.0.1:" + target + ",nodelay");
    }

    /** HAProxy with a thread for each of Patchbay's loops, by its port. It splices, through pipes of 1 MiB. */
    int haproxy(int target) throws Exception {
        return haproxy(target, "", "option splice-request\n  option splice-response");
    }

    /** HAProxy with more on its {@code bind} line, and other options in the place of splicing. */
    int haproxy(int target, String bind, String options) throws Exception {
        int port = Loopback.freePort();
        Path file = Files.writeString(folder.resolve("haproxy-" + port + ".cfg"), """
                global
                  nbthread %d
                  maxconn 2000
                  tune.pipesize 1048576
                listen relay
                  mode tcp
                  %s
                  timeout connect 10s
                  timeout client 10m
                  timeout server 10m
                  bind 127.0.0.1:%d %s
                  server target 127.0.0.1:%d
                """.formatted(
                        Runtime.getRuntime().availableProcessors(), options, port, bind, target));
        return serve(port, "haproxy", "-db", "-f", file.toString());
    }

    /** Starts a server, and waits until it listens on the port. */
    int serve(int port, String program, String... arguments) throws Exception {
        return keep(Child.of(Peers.command(program, arguments))).awaitListening("tcp", port);
    }

    @Override
    public void close() throws IOException {
        try {
            for (AutoCloseable each : started) {
                each.close();
            }
        } catch (Exception e) {
            throw new IOException(e);
        }
    }
}
