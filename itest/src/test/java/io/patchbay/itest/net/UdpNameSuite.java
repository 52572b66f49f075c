package io.patchbay.itest.net;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.net.SocketView;
import io.patchbay.itest.core.UdpFixture;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.ChildSuite;
import io.patchbay.itest.harness.Namespace;
import io.patchbay.itest.harness.Peers;
import io.patchbay.udp.UdpDriver;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.Security;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Moves the name of a {@code udp} target. {@link UdpNetworkTest} runs it in a namespace, with a hosts file of its own. */
public class UdpNameSuite extends UdpFixture {
    private static final String HOSTS = "jdk.net.hosts.file";

    public static void main(String[] arguments) {
        System.setProperty(HOSTS, arguments[0]);
        System.setProperty("sun.net.inetaddr.ttl", "1");
        Security.setProperty("networkaddress.cache.negative.ttl", "1");
        ChildSuite.runAndExit(UdpNameSuite.class);
    }

    @BeforeEach
    void requireNamespace() {
        Namespace.requireInside();
    }

    /** The last two need a new socket: one of another family, and one that is not bound to loopback. */
    @ParameterizedTest
    @CsvSource({"near, 127.0.0.3", "six, ::1", "far, 10.9.6.1"})
    void datagramsFollowTheNameAndLateAnswersAreStillTaken(String name, String next) throws Exception {
        Peers.run("ip", "address", "replace", "10.9.6.1", "dev", "lo");
        DatagramSocket old = peer("127.0.0.2", 0);
        DatagramSocket moved = peer(next, old.getLocalPort());
        name(name, "127.0.0.2");
        Channel channel = registry.open("udp " + name + ":" + old.getLocalPort());
        channel.writeString("question");
        SocketAddress asker = receive(old).from();

        name(name, next);
        SocketView view = channel.view(SocketView.class).orElseThrow();
        await(() -> view.remoteAddress().orElseThrow(), moved.getLocalSocketAddress()::equals);
        registry.add(new UdpDriver());
        send(old, asker, "late");
        assertEquals("late", channel.readString(4));
        channel.writeString("next");
        Datagram question = receive(moved);
        assertEquals("next", question.text());
        send(moved, question.from(), "answer");
        assertEquals("answer", channel.readString(6));
    }

    @Test
    void theFormerAddressBecomesAStrangerInTime() throws Exception {
        DatagramSocket old = peer("127.0.0.2", 0);
        name("gone", "127.0.0.2");
        ServerSocket server = server();
        Relay relay = start(tcp(server), "udp gone:" + old.getLocalPort());
        send(closing(server.accept()), "a");
        SocketAddress asker = receive(old).from();
        name("gone", "127.0.0.3");
        await(() -> counted(relay, "moves"), count -> count == 1);
        Await.until("its datagrams are ignored", () -> {
            send(old, asker, ".");
            return counted(relay, "strangers") > 0;
        });
    }

    @Test
    void aRouteKeepsItsAddressWhileLookUpsFailOrStillListIt() throws Exception {
        DatagramSocket old = peer("127.0.0.2", 0);
        name("flaky", "127.0.0.2");
        ServerSocket server = server();
        Relay relay = start(tcp(server), "udp flaky:" + old.getLocalPort());
        Socket source = closing(server.accept());
        send(source, "a");
        assertEquals("a", receive(old).text());

        name("flaky");
        await(
                relay::status,
                status -> status.reason().contains("cannot be looked up, so datagrams still go to 127.0.0.2"));
        send(source, "b");
        assertEquals("b", receive(old).text());

        name("flaky", "127.0.0.3", "127.0.0.2");
        await(relay::status, status -> !status.reason().contains("looked up"));
        send(source, "c");
        assertEquals("c", receive(old).text());
        assertEquals(0, counted(relay, "moves"));
    }

    @Test
    void anAddressThatDoesNotSuitBindIsReportedAndNotUsed() throws Exception {
        DatagramSocket old = peer("127.0.0.2", 0);
        name("bound", "::1", "127.0.0.2");
        ServerSocket server = server();
        Relay relay = start(tcp(server), "udp bound:" + old.getLocalPort() + " bind=127.0.0.1:0");
        Socket source = closing(server.accept());
        send(source, "a");
        assertEquals("a", receive(old).text());
        name("bound", "::1");
        await(relay::status, status -> status.reason().contains("must both be IPv4, or both IPv6"));
        send(source, "b");
        assertEquals("b", receive(old).text());
    }

    private static void name(String name, String... addresses) throws IOException {
        Path hosts = Path.of(System.getProperty(HOSTS));
        String lines = Arrays.stream(addresses)
                .map(address -> address + " " + name + "\n")
                .collect(Collectors.joining());
        Files.move(Files.writeString(hosts.resolveSibling("next"), lines), hosts, StandardCopyOption.ATOMIC_MOVE);
    }
}
