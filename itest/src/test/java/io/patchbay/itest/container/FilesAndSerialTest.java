package io.patchbay.itest.container;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.NumberedStream;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.itest.harness.Status;
import io.patchbay.itest.harness.Variant;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files and serial lines in a real container, with pseudo-terminals from socat. */
@Tag("container")
@Tag("peers")
class FilesAndSerialTest {
    @TempDir
    static Path shared;

    @AutoClose
    static Container container;

    @TempDir
    Path folder;

    @BeforeAll
    static void start() throws Exception {
        container = Container.start(
                new Launcher(shared).withConf("io.patchbay.registry.cfg", "grace = 1s\ndirectory = " + shared));
    }

    @AfterEach
    void removeRoutes() throws Exception {
        for (Status.Route route : container.status().routes()) {
            container.command("route", "rm", route.name()).succeeded();
        }
    }

    private static void define(String name, String from, String to, String settings) throws Exception {
        Files.writeString(container.routeFile(name), "from = " + from + "\nto = " + to + "\n" + settings + "\n");
        container.awaitRoute(name, route -> route.reason().matches("listening.*|.*; reopening|its data has ended"));
    }

    /** Puts the device called near behind a listener. */
    private int serve(String name, String settings) throws Exception {
        int port = Loopback.freePort();
        define(name, "tcp-listen " + port, "serial " + folder.resolve("near"), settings);
        return port;
    }

    private Path fifo(String name) throws Exception {
        Path fifo = folder.resolve(name);
        Peers.run("mkfifo", fifo.toString());
        return fifo;
    }

    private static List<String> pumps() throws Exception {
        return container.jvm().threads().stream()
                .filter(thread -> thread.contains("patchbay-pump") || thread.contains("io.patchbay.api."))
                .toList();
    }

    @Test
    void allByteValuesCrossAPtyPairToSocatAndBackWithNothingOnStandardError() throws Exception {
        byte[] values = new byte[256 * 8];
        for (int i = 0; i < values.length; i++) {
            values[i] = (byte) i;
        }
        Path temporary = Files.createDirectory(folder.resolve("tmp"));
        Launcher launcher = new Launcher(folder.resolve("home")).with("JAVA_OPTS", "-Djava.io.tmpdir=" + temporary);
        try (PtyPair pair = PtyPair.in(folder);
                var echo = Child.of(new ProcessBuilder("socat", pair.far() + ",raw,echo=0", "exec:cat"));
                var relay = launcher.start("relay", "stdio", "serial " + pair.near() + " baud=115200 linger=10ms")) {
            try (OutputStream in = relay.process().getOutputStream()) {
                in.write(values);
                in.flush();
                Await.until(
                        "all are back",
                        () -> Files.size(relay.outFile()) >= values.length
                                || !relay.process().isAlive());
            }
            Outcome outcome = relay.awaitExit();
            assertEquals("", outcome.err() + echo.err());
            assertEquals(0, outcome.status());
            assertArrayEquals(values, Files.readAllBytes(relay.outFile()));
            assertArrayEquals(new String[0], temporary.toFile().list(), "the native library is not left behind");
        }
    }

    @Test
    void relayNamesAnUnreadableFileAndAFullDisk() throws Exception {
        Launcher launcher = new Launcher(folder);
        // The kernel refuses to have this one read, by root too.
        launcher.run("relay", "file /proc/sys/vm/drop_caches", "stdio").failed(1, "drop_caches: permission denied");
        launcher.pipe("x", "relay", "stdio", "file /dev/full mode=write")
                .failed(1, "/dev/full", "no space left on device");
    }

    @Test
    void aLibraryThatCannotBeLoadedIsNamed() throws Exception {
        new Launcher(folder)
                .with(
                        "JAVA_OPTS",
                        "-DjSerialComm.library.path=/absent -Dos.arch_full=none -Djava.io.tmpdir=" + folder
                                + " -Duser.home=" + folder)
                .run("relay", "serial /dev/null", "stdio")
                .failed(1, "jSerialComm cannot be loaded");
    }

    @Test
    void relativePathsStartAtTheRegistrysDirectory() throws Exception {
        Files.writeString(shared.resolve("source"), "text");
        container.route("relative", "file source", "file copy mode=write");
        container.awaitRoute("relative", route -> route.state().equals("done"));
        assertEquals("text", Files.readString(shared.resolve("copy")));
    }

    /** jSerialComm closes every port when the JVM exits, and must be made to wait. */
    @Test
    void heldBytesStillReachTheDeviceWhenTheProcessIsStopped() throws Exception {
        Path held = folder.resolve("held");
        try (ServerSocket wire = Loopback.listen(0);
                PtyPair pair = PtyPair.wiredTo(folder, wire.getLocalPort());
                Socket device = wire.accept();
                var relay = new Launcher(folder)
                        .start("relay", "stdio", "serial " + pair.near() + " | delay 1h | tap " + held)) {
            relay.process().getOutputStream().write("goodbye".getBytes(UTF_8));
            relay.process().getOutputStream().flush();
            Await.until(
                    "they are held",
                    () -> Files.exists(held) && Files.readString(held).contains("goodbye"));
            relay.process().toHandle().destroy();
            assertEquals("goodbye", new String(device.getInputStream().readNBytes(7), UTF_8));
            assertEquals(143, relay.awaitExit().status());
        }
    }

    @Test
    void aFileThatIsReopenedKeepsWhatItHas() throws Exception {
        Path target = folder.resolve("target");
        Path full = Files.createSymbolicLink(folder.resolve("link"), Path.of("/dev/full"));
        int port = Loopback.freePort();
        define("keep", "tcp-listen " + port, "file " + full + " mode=write", "reopen = on");
        Files.writeString(target, "kept");
        try (Socket client = Loopback.connect(port)) {
            client.getOutputStream().write('.');
            // The byte may be read before the file is first opened, and a first opening empties it.
            container.awaitRoute("keep", route -> route.reason().contains("no space left on device"));
            Files.move(Files.createSymbolicLink(folder.resolve("next"), target), full, StandardCopyOption.ATOMIC_MOVE);
            Await.until(
                    "it is written",
                    () -> {
                        client.getOutputStream().write('.');
                        return Files.readString(target);
                    },
                    text -> text.startsWith("kept."));
        }
    }

    @Test
    void bothBundlesAreReplacedUnderTrafficAndTheirOldLoadersAreCollected() throws Exception {
        Path log = Files.createFile(folder.resolve("log"));
        Path copy = folder.resolve("copy");
        container.route("copy", "file " + log + " follow=on", "file " + copy + " mode=write");
        try (PtyPair pair = PtyPair.echoing(folder);
                NumberedStream stream =
                        new NumberedStream(container.listen("line", "serial " + pair.near() + " | tap " + log))) {
            for (int round = 1; round <= 3; round++) {
                stream.awaitProgress();
                container.deploy(Variant.of("serial").version("1.7." + round));
                container.deploy(Variant.of("file").version("1.7." + round));
            }
            for (String name : List.of("io.patchbay.serial", "io.patchbay.file")) {
                container.jvm().awaitOneBuildOf(name);
            }
            stream.assertWhole();
        }
        Await.until("the copy is whole", () -> Files.size(log) > 0 && Files.mismatch(log, copy) == -1);
    }

    /** ser2net 67. */
    @Test
    void aClientStaysWhileItsDeviceIsLateOrUnplugged() throws Exception {
        try (Socket client = Loopback.connect(serve("unplugged", "reopen = on\nshare = exclusive"))) {
            for (int round = 0; round < 2; round++) {
                container.awaitRoute(
                        "unplugged",
                        route -> route.state().equals("waiting")
                                && route.reason().contains("near: no such file"));
                try (PtyPair pair = PtyPair.echoing(folder)) {
                    Loopback.assertEchoes(client, "through " + pair.near());
                    container.awaitRoute("unplugged", Status.Route::isUp);
                }
            }
        }
    }

    /** ser2net 139. */
    @Test
    void aClientThatStopsReadingDoesNotHoldUpTheOther() throws Exception {
        try (ServerSocket wire = Loopback.listen(0);
                PtyPair pair = PtyPair.wiredTo(folder, wire.getLocalPort());
                Socket device = wire.accept()) {
            int port = serve(pair.near().getFileName().toString(), "share = all");
            try (Socket stalled = Loopback.connect(port);
                    Socket reader = Loopback.connect(port)) {
                container.awaitRoute("near", route -> route.isUp() && route.connections() == 2);
                byte[] block = new byte[256 * 1024];
                Random random = new Random(1);
                do {
                    random.nextBytes(block);
                    device.getOutputStream().write(block);
                    assertArrayEquals(block, reader.getInputStream().readNBytes(block.length));
                } while (container.status().route("near").orElseThrow().bytesDropped() == 0);
                assertTrue(stalled.getInputStream().read() >= 0);
            }
        }
    }

    /** ser2net 33. */
    @Test
    void aSecondClientIsRefusedOrTakesOverFromASilentOne() throws Exception {
        try (PtyPair pair = PtyPair.echoing(folder)) {
            int exclusive = serve("exclusive", "share = exclusive");
            try (Socket first = Loopback.connect(exclusive)) {
                Loopback.assertEchoes(first, "mine: " + pair.near());
                Loopback.assertResets(exclusive);
                Loopback.assertEchoes(first, "still mine");
            }
            removeRoutes();
            int takeover = serve("takeover", "share = takeover");
            try (Socket first = Loopback.connect(takeover)) {
                Loopback.assertEchoes(first, "mine");
                try (Socket second = Loopback.connect(takeover)) {
                    Loopback.assertEchoes(second, "mine now");
                    assertEquals(-1, first.getInputStream().read());
                }
            }
        }
    }

    /** pcap4j 281. The pumps belong to the channels, which wait for another driver, so they go when those do. */
    @Test
    void bundlesStopWhileReadsWaitOnSilentEndpointsAndNoThreadRemains() throws Exception {
        Path held = fifo("held");
        try (PtyPair pair = PtyPair.in(folder);
                var silentWriter = new RandomAccessFile(held.toFile(), "rw")) {
            container.route("line", "serial " + pair.near(), "echo");
            container.route("unopened", "file " + fifo("unopened"), "null");
            container.route("silent", "file " + held, "null");
            silentWriter.write('x');
            container.awaitRoute("silent", route -> route.bytesIn() == 1);
            assertFalse(pumps().isEmpty());
            String bundles = container.bundleId("io.patchbay.serial") + " " + container.bundleId("io.patchbay.file");
            container.shell("stop " + bundles).succeeded();
            container.awaitRoute("silent", route -> route.state().equals("waiting"));
            removeRoutes();
            Await.until("no thread remains", FilesAndSerialTest::pumps, List::isEmpty);
            container.shell("start " + bundles).succeeded();
        }
    }

    @Test
    void aFileThatIsAlsoBehindStandardInputOrOutputIsLeftAlone() throws Exception {
        Path file = Files.writeString(folder.resolve("a"), "kept");
        Launcher launcher = new Launcher(folder.resolve("home"));
        for (String command : List.of(
                "patchbay relay 'file a' stdio >>a </dev/null", "patchbay relay stdio 'file a mode=write' <a")) {
            Child.run(launcher.shell(folder, command)).failed(2, "reads this very file");
            assertEquals("kept", Files.readString(file));
        }
    }
}
