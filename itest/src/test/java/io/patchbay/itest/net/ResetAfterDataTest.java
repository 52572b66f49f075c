package io.patchbay.itest.net;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.patchbay.api.admin.Relay;
import io.patchbay.itest.core.RouteFixture;
import io.patchbay.itest.harness.Authority;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import io.patchbay.tcp.TcpDriver;
import io.patchbay.tls.TlsDriver;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A server resets its connection, and a client that is slow to read still gets all the data before the reset. */
@Tag("peers")
class ResetAfterDataTest extends RouteFixture {
    /** Around the window of a client that does not read, which is about 128,000 bytes on loopback. */
    private static final List<Integer> SIZES = List.of(1, 60_000, 65_536, 127_999, 128_001, 131_073, 133_000, 300_000);

    private ServerSocket server;

    @BeforeEach
    void listen() throws IOException {
        Peers.require(Files.exists(Path.of("/proc/net/tcp")), "only Linux tells what a socket has yet to send");
        server = server();
    }

    @ParameterizedTest
    @CsvSource({"false, ''", "false, | delay 20ms", "true, ''", "true, | delay 20ms"})
    void aClientThatStartsReadingLateGetsEverything(boolean tls, String layers, @TempDir Path folder) throws Exception {
        registry.add(new TlsDriver());
        Authority authority = tls ? Authority.create(folder, "ca") : null;
        String secure = tls ? " | tls cert=" + authority.issue("server", "localhost") : "";
        Relay relay = start("tcp-listen 0" + secure + " " + layers, tcp(server) + " " + layers);
        List<Socket> clients = new ArrayList<>();
        for (int size : SIZES) {
            Socket client = connect(portOf(relay));
            clients.add(tls ? shakeHands(client, authority) : client);
            sendAndReset(relay, size);
        }
        Thread.sleep(2500); // The clients are busy with something else.
        for (int i = 0; i < SIZES.size(); i++) {
            assertDataThenReset(SIZES.get(i), clients.get(i));
        }
        await(relay::status, status -> status.connections() == 0);
    }

    @Test
    void aClientThatReadsSlowlyForLongerThanTheLimitOnStallsGetsEverything() throws Exception {
        Relay relay = start("tcp-listen 0", tcp(server));
        Socket client = connect(portOf(relay));
        sendAndReset(relay, 300_000);
        byte[] data = randomBytes(300_000);
        int read = 0;
        for (; read < 3500; read += 100) {
            assertArrayEquals(
                    Arrays.copyOfRange(data, read, read + 100),
                    client.getInputStream().readNBytes(100));
            Thread.sleep(1000);
        }
        assertArrayEquals(
                Arrays.copyOfRange(data, read, data.length),
                client.getInputStream().readNBytes(data.length - read));
        expectReset(client);
    }

    @Test
    void aServerThatStartsReadingLateGetsAllThatAClientSentBeforeItsReset() throws Exception {
        Relay relay = start("tcp-listen 0", tcp(server));
        Socket client = connect(portOf(relay));
        Socket far = closing(server.accept());
        client.getOutputStream().write(randomBytes(300_000));
        await(relay::status, status -> status.bytesIn() == 300_000);
        Loopback.reset(client);
        registry.add(new TcpDriver());
        Thread.sleep(1000); // The server is busy with something else.
        assertDataThenReset(300_000, far);
    }

    @Test
    void manyConnectionsWaitTogetherAndThoseWhoseClientsHaveGoneAreClosed() throws Exception {
        Relay relay = start("tcp-listen 0", tcp(server));
        List<Socket> clients = new ArrayList<>();
        List<Socket> servers = new ArrayList<>();
        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), portOf(relay));
        for (int i = 0; i < 500; i++) {
            Socket client = closing(new Socket());
            client.setReceiveBufferSize(2048);
            client.connect(address);
            clients.add(client);
            servers.add(closing(server.accept()));
            servers.get(i).getOutputStream().write(randomBytes(10_000));
        }
        await(relay::status, status -> status.bytesOut() == clients.size() * 10_000L);
        for (Socket far : servers) {
            Loopback.reset(far);
        }
        for (int i = 0; i < clients.size(); i += 2) {
            clients.get(i).close();
        }
        await(relay::status, status -> status.connections() <= clients.size() / 2);
        for (int i = 1; i < clients.size(); i += 2) {
            assertArrayEquals(
                    randomBytes(10_000), clients.get(i).getInputStream().readNBytes(10_000));
        }
        await(relay::status, status -> status.connections() == 0);
    }

    private void sendAndReset(Relay relay, int size) throws Exception {
        long total = relay.status().bytesOut() + size;
        Socket far = closing(server.accept());
        far.getOutputStream().write(randomBytes(size));
        await(relay::status, status -> status.bytesOut() == total);
        Loopback.reset(far);
    }

    private static void assertDataThenReset(int size, Socket socket) throws IOException {
        assertArrayEquals(randomBytes(size), socket.getInputStream().readNBytes(size));
        assertThrows(SocketException.class, () -> socket.getInputStream().read());
    }

    private static Socket shakeHands(Socket plain, Authority authority) throws Exception {
        KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
        trusted.load(null, null);
        try (InputStream pem = Files.newInputStream(authority.certificate())) {
            trusted.setCertificateEntry(
                    "ca", CertificateFactory.getInstance("X.509").generateCertificate(pem));
        }
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        SSLSocket socket =
                (SSLSocket) context.getSocketFactory().createSocket(plain, "localhost", plain.getPort(), true);
        socket.startHandshake();
        return socket;
    }
}
