package io.patchbay.itest.container;

import static io.patchbay.itest.harness.Loopback.assertEchoes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Jvm;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Server;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What has gone wrong for the users of similar tools. */
@Tag("container")
@Tag("peers")
class FieldCasesTest {
    @TempDir
    static Path home;

    @AutoClose
    static Container container;

    @BeforeAll
    static void start() throws Exception {
        container = Container.start(new Launcher(home).withoutStarter().with("JAVA_OPTS", "-Xmx128m"));
    }

    /** Toxiproxy 412. The delay outlasts the test, so a command that waited on traffic would never return. */
    @Test
    void aLayerIsRemovedWhileItHoldsTheDataOfAClientThatHasReset() throws Exception {
        try (Server server = Server.echo(0)) {
            int port = container.listen("reset", server.endpoint() + " | delay 600s");
            try (NumberedStream survivor = new NumberedStream(port)) {
                try (Socket quitter = Loopback.connect(port)) {
                    quitter.getOutputStream().write(new byte[50_000]);
                    container.awaitRoute("reset", route -> route.connections() == 2 && route.bytesIn() > 60_000);
                    quitter.setSoLinger(true, 0);
                }
                container.route("reset", "tcp-listen " + port, server.endpoint());
                container.awaitRoute("reset", route -> route.connections() == 1);
                survivor.assertWhole();
            }
        }
    }

    /** Toxiproxy 232. */
    @Test
    void manyShortUploadsLeaveHeapThreadsAndDescriptorsWhereTheyBegan() throws Exception {
        AtomicLong arrived = new AtomicLong();
        try (Server server = new Server(
                0, socket -> arrived.addAndGet(socket.getInputStream().transferTo(OutputStream.nullOutputStream())))) {
            int port = container.listen("uploads", server.endpoint() + " | delay 1ms");
            Jvm jvm = container.jvm();
            upload(port, 1_000);
            long heap = jvm.liveBytes();
            int threads = jvm.threads().size();
            long descriptors = jvm.descriptors();

            upload(port, 20_000);

            assertEquals(21_000L * 4096, arrived.get());
            Await.until("descriptors are back", jvm::descriptors, now -> now <= descriptors);
            // One object left behind by each connection would be more than this.
            Await.until("the heap is back", jvm::liveBytes, now -> now < heap + 20_000 * 16);
            Await.until("threads are back", () -> jvm.threads().size(), now -> now <= threads);
        }
    }

    private static void upload(int port, int count) throws Exception {
        Callable<Integer> upload = () -> {
            try (Socket socket = Loopback.connect(port)) {
                socket.getOutputStream().write(new byte[4096]);
                socket.shutdownOutput();
                return socket.getInputStream().read();
            }
        };
        ExecutorService clients = Executors.newFixedThreadPool(32);
        try {
            for (Future<Integer> end : clients.invokeAll(
                    IntStream.range(0, count).mapToObj(i -> upload).toList())) {
                assertEquals(-1, end.get());
            }
        } finally {
            clients.shutdownNow();
        }
        container.awaitRoute("uploads", route -> route.connections() == 0);
    }

    /** ser2net 152. */
    @Test
    void aRouteKeepsEveryByteWhileAnotherComesAndGoes() throws Exception {
        try (NumberedStream stream = new NumberedStream(container.listen("stays", "echo | delay 5ms"))) {
            int port = Loopback.freePort();
            for (int i = 0; i < 50; i++) {
                container.route("visitor", "tcp-listen " + port, "echo");
                assertEchoes(port);
                container.command("route", "rm", "visitor").succeeded();
            }
            stream.assertWhole();
        }
    }

    @Test
    void anAnswerThatComesLongAfterSocatHasHalfClosedArrivesWhole() throws Exception {
        String socat = Peers.require("socat");
        Server.Service slow = socket -> {
            byte[] question = socket.getInputStream().readAllBytes();
            Thread.sleep(2_000); // This server is slow on purpose.
            socket.getOutputStream()
                    .write(new String(question, UTF_8).repeat(1000).getBytes(UTF_8));
        };
        try (Server server = new Server(0, slow)) {
            int port = container.listen("half", server.endpoint() + " | delay 5ms");
            try (Child client = Child.of(new ProcessBuilder(socat, "-t", "60", "-", "TCP:127.0.0.1:" + port))) {
                try (OutputStream in = client.process().getOutputStream()) {
                    in.write("why?".getBytes(UTF_8));
                }
                assertEquals("why?".repeat(1000), client.awaitExit().succeeded());
            }
        }
    }

    /** Felix 458. */
    @Test
    void creatingChangingAndDeletingARouteManyTimesLeavesNothing() throws Exception {
        int port = Loopback.freePort();
        int logged = container.child().err().length();
        for (int i = 0; i < 200; i++) {
            container.route("churn", "tcp-listen " + port, "echo");
            container.route("churn", "tcp-listen " + port, "echo | delay 1ms");
            container.command("route", "rm", "churn").succeeded();
        }
        assertEquals(Optional.empty(), container.status().route("churn"));
        assertThrows(ConnectException.class, () -> Loopback.connect(port));
        try (Stream<Path> stored = Files.walk(container.file("data/config"))) {
            assertEquals(
                    List.of(),
                    stored.filter(file -> file.toString().contains("churn")).toList());
        }
        String log = container.child().err().substring(logged);
        assertFalse(log.contains("Exception") || log.contains("ERROR"), log);
    }

    /** pcap4j 281. */
    @Test
    void aBundleStopsWhileItsEndpointsAreSilentAndNoThreadStaysInIt(@TempDir Path otherHome) throws Exception {
        try (Container own = Container.start(otherHome);
                Server server = Server.echo(0);
                Socket socket = Loopback.connect(own.listen("tcp", server.endpoint()))) {
            own.route("stdio", "stdio", "echo");
            own.route("memory", "memory silent", "echo");
            assertEchoes(socket, "before");
            for (String bundle : List.of("tcp", "stdio", "memory")) {
                String name = "io.patchbay." + bundle;
                own.command("undeploy", name).succeeded();
                own.awaitRoute(bundle, route -> route.state().equals("waiting"));
                Await.until("nothing holds " + name, () -> own.jvm().loadersOf(name), loaders -> loaders == 0);
            }
        }
    }
}
