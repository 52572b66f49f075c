package io.patchbay.itest.net;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.itest.core.UdpFixture;
import io.patchbay.itest.harness.ChildSuite;
import io.patchbay.itest.harness.Namespace;
import io.patchbay.itest.harness.Peers;
import io.patchbay.udp.UdpDriver;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.net.Socket;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Takes addresses, routes and interfaces away from UDP routes. {@link UdpNetworkTest} runs it in a namespace. */
public class UdpOutageSuite extends UdpFixture {
    private static final String WARNING = "datagrams are being dropped: ";

    public static void main(String[] arguments) {
        ChildSuite.runAndExit(UdpOutageSuite.class);
    }

    @BeforeEach
    void requireNamespace() {
        Namespace.requireInside();
    }

    @ParameterizedTest
    @CsvSource({
        "1, '', network is unreachable",
        "2, unreachable, no route to host",
        "3, blackhole, invalid argument",
        "4, prohibit, permission denied"
    })
    void aTargetThatIsAwayCostsOnlyTheDatagramsSentMeanwhile(int number, String route, String words) throws Exception {
        String host = "10.9.0." + number;
        ip("address add " + host + " dev lo");
        DatagramSocket peer = peer(host, 0);
        ServerSocket server = server();
        Relay relay = start(tcp(server), "udp " + host + ":" + peer.getLocalPort() + " packet=1B");
        Socket source = closing(server.accept());
        send(source, "a");
        assertEquals("a", receive(peer).text());

        ip("address del " + host + "/32 dev lo");
        if (!route.isEmpty()) {
            ip("route add " + route + " " + host);
        }
        send(source, "xyz");
        await(() -> counted(relay, "dropped"), count -> count == 3);
        await(relay::status, status -> status.reason().contains(WARNING + words));
        registry.add(new UdpDriver());

        ip("address add " + host + " dev lo");
        send(source, "b");
        assertEquals("b", receive(peer).text());
        await(relay::status, status -> !status.reason().contains(WARNING));
        assertEquals(RouteStatus.State.UP, relay.status().state());
        assertEquals(3, counted(relay, "dropped"));
    }

    @Test
    void aTargetThatIsAwayAtFirstAndAnOwnAddressThatGoesAreOutagesToo() throws Exception {
        ip("address add 10.9.1.1 dev lo");
        ServerSocket server = server();
        Relay relay = start(tcp(server), "udp 10.9.1.2:5000 bind=10.9.1.1:0");
        Socket source = closing(server.accept());
        send(source, "x");
        await(() -> counted(relay, "dropped"), count -> count == 1);
        ip("address add 10.9.1.2 dev lo");
        DatagramSocket peer = peer("10.9.1.2", 5000);
        ip("address del 10.9.1.1/32 dev lo");
        send(source, "y");
        await(() -> counted(relay, "dropped"), count -> count == 2);
        ip("address add 10.9.1.1 dev lo");
        send(source, "z");
        assertEquals("z", receive(peer).text());
    }

    @Test
    void aSessionOutlastsTheAbsenceOfItsPeerAndTheListenersWarningComesBack() throws Exception {
        ip("address add 10.9.2.1 dev lo");
        ServerSocket server = server();
        Relay relay = start("udp-listen 0", tcp(server));
        int port = portOf(relay);
        relay.update(route("udp-listen 0 reuse=port", tcp(server)));
        await(relay::status, status -> status.reason().contains("it keeps reuse=off"));
        DatagramSocket peer = peer("10.9.2.1", 0);
        send(peer, port, "a");
        Socket far = closing(server.accept());
        expect("a", far);

        ip("address del 10.9.2.1/32 dev lo");
        send(far, "x");
        await(relay::status, status -> status.reason().contains(WARNING));
        ip("address add 10.9.2.1 dev lo");
        send(far, "b");
        assertEquals("b", receive(peer).text());
        await(relay::status, status -> status.reason().contains("it keeps reuse=off"));
        assertEquals(1, counted(relay, "dropped"));
    }

    @Test
    void mistakesStillFail() throws Exception {
        addInterface("m", "10.9.3.1/24");
        Channel broadcast = registry.open("udp 10.9.3.255:5000");
        assertContains("needs broadcast=on", failureOfWriting(broadcast, ErrorCode.ACCESS_DENIED));
        Channel fromLoopback = registry.open("udp 10.9.3.2:5000 bind=0");
        assertContains("bind= is on loopback", failureOfWriting(fromLoopback, ErrorCode.BAD_PARAMETER));
    }

    @Test
    void aMulticastGoesOnWhenItsInterfaceHasBeenMadeAgain() throws Exception {
        addInterface("g", "10.9.4.1/24");
        String group = "239.255.9.4:5000 interface=g0";
        DatagramSocket sink = peer();
        start("udp-listen " + group, "udp 127.0.0.1:" + sink.getLocalPort());
        Channel sender = registry.open("udp " + group);
        sender.writeString("before");
        assertEquals("before", receive(sink).text());
        ip("link del g0");
        sender.writeString("lost");
        addInterface("g", "10.9.4.2/24");
        assertEquals(
                "after",
                repeatUntilReceived(() -> sender.writeString("after"), sink).text());
    }

    @Test
    void anEditOfTheInterfaceJoinsTheGroupThere() throws Exception {
        addInterface("e", "10.9.5.1/24");
        DatagramSocket sink = peer();
        String to = "udp 127.0.0.1:" + sink.getLocalPort();
        Relay relay = start("udp-listen 239.255.9.5:5000 interface=lo", to);
        Channel sender = registry.open("udp 239.255.9.5:5000 interface=e0");
        relay.update(route("udp-listen 239.255.9.5:5000 interface=e0", to));
        assertEquals(
                "there",
                repeatUntilReceived(() -> sender.writeString("there"), sink).text());
    }

    private static String failureOfWriting(Channel channel, ErrorCode code) {
        return failure(code, () -> {
                    channel.writeString("x");
                    channel.readString(1);
                })
                .reason();
    }

    /** Both ends are in this namespace. */
    private static void addInterface(String name, String address) throws Exception {
        ip("link add %s0 type veth peer name %1$s1".formatted(name));
        ip("address add %s broadcast + dev %s0".formatted(address, name));
        ip("link set " + name + "1 up");
        ip("link set " + name + "0 up");
    }

    private static void ip(String arguments) throws Exception {
        Peers.run("ip", arguments.split(" ", -1));
    }
}
