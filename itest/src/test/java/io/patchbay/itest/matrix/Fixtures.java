package io.patchbay.itest.matrix;

import static java.util.Map.entry;

import io.patchbay.itest.matrix.LayerFixture.Effect;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Where a kind joins the matrix. */
final class Fixtures {
    /** The dice are rolled for each packet or byte, and with this seed never come up. */
    private static final String RARELY = " 0.000001% seed=1";

    private static final String NO_FOLLOWING = "follow and tail are for mode=read";

    private static final EndpointFixture ECHO =
            EndpointFixture.of(SelfContained::echo).with(Voice.replying("PING", "PING"));
    private static final EndpointFixture NULL =
            EndpointFixture.of(SelfContained::nothing).with(Voice.SILENT);

    /** By kind and mode. The drivers of a kind share its fixtures. */
    static final Map<String, EndpointFixture> ENDPOINTS = Map.ofEntries(
            entry("echo", ECHO),
            entry("echo packet=1KiB", ECHO),
            entry("eth", EndpointFixture.of(Connected::eth).on(Host.NAMESPACE)),
            entry(
                    "exec mode=passthrough",
                    EndpointFixture.of(Stored::programThatStores).with(Voice.SILENT)),
            entry("exec mode=read", EndpointFixture.of(Stored::programThatPrints)),
            entry("exec mode=read-write", EndpointFixture.of(Connected::program)),
            entry("exec mode=write", EndpointFixture.of(Stored::programThatStores)),
            entry("file mode=append", EndpointFixture.of(Stored::fileToAppendTo)),
            entry(
                    "file mode=append follow=on",
                    EndpointFixture.of(Stored::fileToAppendTo).refused(NO_FOLLOWING)),
            entry("file mode=read", EndpointFixture.of(Stored::fileToRead)),
            entry("file mode=read follow=on", EndpointFixture.of(Stored::fileToFollow)),
            entry("file mode=write", EndpointFixture.of(Stored::fileToWrite)),
            entry(
                    "file mode=write follow=on",
                    EndpointFixture.of(Stored::fileToWrite).refused(NO_FOLLOWING)),
            entry(
                    "http-server",
                    EndpointFixture.of(SelfContained::http)
                            .with(Voice.replying("HEAD /numbered HTTP/1.1\r\nHost: test\r\n\r\n", "\r\n\r\n"))),
            entry("memory", EndpointFixture.of(Connected::memory)),
            entry("memory packet=1KiB", EndpointFixture.of(Connected::memory)),
            entry("null", NULL),
            entry("null packet=1KiB", NULL),
            entry("pcap-file mode=read", EndpointFixture.of(Stored::captureToRead)),
            entry("pcap-file mode=write", EndpointFixture.of(Stored::captureToWrite)),
            entry(
                    "pop3-server",
                    EndpointFixture.of(SelfContained::pop3)
                            .with(Voice.replying("CAPA\r\n", "\r\n.\r\n").withGreeting(">\r\n"))),
            entry("serial", EndpointFixture.of(Connected::serial)),
            entry(
                    "smtp-server",
                    EndpointFixture.of(SelfContained::smtp)
                            .with(Voice.replying("NOOP\r\n", "Nothing done\r\n").withGreeting("Patchbay\r\n"))),
            entry("sound mode=play", EndpointFixture.of(Audible::player).on(Host.SOUND_SERVER)),
            entry("sound mode=record", EndpointFixture.of(Audible::recorder).on(Host.SOUND_SERVER)),
            entry("stdio", EndpointFixture.of(Connected::stdio)),
            entry("tcp", EndpointFixture.of(Connected::tcp)),
            entry("tcp-listen", EndpointFixture.of(Connected::tcpListener)),
            entry("udp", EndpointFixture.of(Connected::udp)),
            entry("udp-listen", EndpointFixture.of(Connected::udpListener)),
            entry("unix", EndpointFixture.of(Connected::unix)),
            entry("unix-listen", EndpointFixture.of(Connected::unixListener)),
            entry("wav mode=read", EndpointFixture.of(Stored::wavToRead)),
            entry("wav mode=write", EndpointFixture.of(Stored::wavToWrite)));

    /** By kind. The buffers are smaller than the data, so that the layers push back. */
    static final Map<String, List<LayerFixture>> LAYERS = Map.ofEntries(
            entry(
                    "chat",
                    Stream.of(Handshake.SENDS, Handshake.AWAITS, Handshake.ASKS)
                            .map(LayerFixture.of(Fixtures::chat).onStreams()::with)
                            .toList()),
            entry("corrupt", List.of(LayerFixture.of("corrupt" + RARELY))),
            entry("cut", List.of(LayerFixture.of("cut after=1GB").onStreams())),
            entry("delay", List.of(LayerFixture.of("delay 2ms jitter=1ms buffer=8KiB"))),
            entry(
                    "duplicate",
                    List.of(LayerFixture.of("duplicate 100%").onPackets().that(Effect.DOUBLES))),
            entry("loss", List.of(LayerFixture.of("loss" + RARELY).onPackets())),
            entry("pace", List.of(LayerFixture.of("pace 1ms per=2KiB min-delay=1ms"))),
            entry("rate", List.of(LayerFixture.of("rate 20mbit burst=2KiB buffer=8KiB"))),
            entry(
                    "reorder",
                    List.of(LayerFixture.of("reorder 50% timeout=5ms seed=1")
                            .onPackets()
                            .that(Effect.REORDERS))),
            entry("slice", List.of(LayerFixture.of("slice 999B vary=on seed=1").onStreams())),
            entry("slow-close", List.of(LayerFixture.of("slow-close 10ms").onStreams())),
            entry("stall", List.of(LayerFixture.of("stall 20ms"))),
            entry("tap", List.of(LayerFixture.of(trial -> "tap " + trial.copy()).that(Effect.COPIES))),
            entry(
                    "tls",
                    List.of(
                            LayerFixture.of(Fixtures::tlsClient).onStreams().against("client", Fixtures::tlsServer),
                            LayerFixture.of(Fixtures::tlsServer).onStreams().against("server", Fixtures::tlsClient))));

    private Fixtures() {}

    private static String chat(Trial trial) {
        Cell cell = trial.cell();
        String script = cell.sent() + (cell.awaited().isEmpty() ? "" : "\\w60 " + cell.awaited());
        String timeout = cell.isAnswered() ? "60s" : "100ms";
        return "chat '" + script.replace("\r", "\\r").replace("\n", "\\n") + "' timeout=" + timeout;
    }

    private static String tlsClient(Trial trial) {
        return "tls role=client name=localhost ca=" + trial.keys().resolve("ca.crt") + " timeout=60s";
    }

    private static String tlsServer(Trial trial) {
        return "tls role=server cert=" + trial.keys().resolve("server.pem") + " timeout=60s";
    }
}
