package io.patchbay.itest.container;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Server;
import io.patchbay.itest.harness.Variant;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("container")
@Tag("peers")
class SocketsTest {
    @TempDir
    Path home;

    @Test
    void eachAddressOfANameIsTriedAndAnUnknownNameIsReported() throws Exception {
        Path hosts = Files.writeString(home.resolve("hosts"), "127.0.0.2 twice\n127.0.0.1 twice\n");
        Launcher launcher = new Launcher(home).with("JAVA_OPTS", "-Djdk.net.hosts.file=" + hosts);
        try (Server server = Server.echo(0)) {
            assertEquals(
                    "second",
                    launcher.pipe("second", "relay", "stdio", server.endpoint().replace("127.0.0.1", "twice"))
                            .succeeded());
        }
        Outcome unknown = launcher.run("relay", "stdio", "tcp nowhere:smtp");
        assertEquals(1, unknown.status());
        assertTrue(unknown.err().contains("tcp nowhere:smtp: no such host"), unknown.err());
    }

    @Test
    void aRelayFromUdpToStandardOutputPrintsEveryDatagramOfItsPeer() throws Exception {
        int port = Loopback.freePort();
        try (Child relay = new Launcher(home).start("relay", "udp-listen " + port, "stdio");
                DatagramSocket peer = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            peer.connect(InetAddress.getLoopbackAddress(), relay.awaitListening("udp", port));
            for (int sent = 1; sent <= 5; sent++) {
                peer.send(new DatagramPacket(new byte[] {(byte) ('0' + sent)}, 1));
                Await.until("it is printed", relay::out, "12345".substring(0, sent)::equals);
            }
        }
    }

    @Test
    void allByteValuesCrossUnixSocketsToAndFromSocatWhileTheBundleIsReplaced(@TempDir Path folder) throws Exception {
        String socat = Peers.require("socat");
        byte[] all = new byte[256];
        IntStream.range(0, 256).forEach(value -> all[value] = (byte) value);
        Launcher launcher = new Launcher(home).withConf("io.patchbay.registry.cfg", "directory = " + folder);
        try (Container container = Container.start(launcher);
                Child echo = Child.of(
                        new ProcessBuilder(socat, "-d", "-d", "UNIX-LISTEN:back", "PIPE").directory(folder.toFile()))) {
            Await.until("socat listens", () -> echo.err().contains("listening on"));
            container.route("through", "unix-listen front", "unix back");
            Process client = new ProcessBuilder(socat, "-", "UNIX-CONNECT:front")
                    .directory(folder.toFile())
                    .start();
            try {
                for (int round = 1; round <= 3; round++) {
                    client.getOutputStream().write(all);
                    client.getOutputStream().flush();
                    container.deploy(Variant.of("unix").version("1.7." + round));
                    assertArrayEquals(all, client.getInputStream().readNBytes(all.length));
                }
                container.jvm().awaitOneBuildOf("io.patchbay.unix");
            } finally {
                client.destroyForcibly();
            }
            container.command("route", "rm", "through").succeeded();
            assertFalse(Files.exists(folder.resolve("front")));
        }
    }
}
