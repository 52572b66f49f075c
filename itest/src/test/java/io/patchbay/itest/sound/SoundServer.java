package io.patchbay.itest.sound;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/**
 * A private PulseAudio with two null sinks. For programs that are started through this, ALSA's default device plays into the
 * sink {@code n} and records from it, the device {@code other} does so with the sink {@code other}, and {@code mono} takes one
 * channel only.
 */
public final class SoundServer implements AutoCloseable {
    /** The options for the sinks' own format, which passes bit for bit. */
    public static final String FORMAT = "channels=2 rate=48000 bits=16";

    private static final String DEVICES = """
            pcm.!default { type asym; playback.pcm { type pulse; device "n" } capture.pcm { type pulse; device "n.monitor" } }
            pcm.other { type asym; playback.pcm { type pulse; device "other" } capture.pcm { type pulse; device "other.monitor" } }
            pcm.mono { type multi; slaves.a { pcm "null"; channels 1 } bindings.0 { slave a; channel 0 } }
            """;

    private final Map<String, String> environment;
    private final Path folder;
    private final Child server;

    /** Starts it in a new folder. */
    public SoundServer(Path folder) throws Exception {
        String program = Peers.require("pulseaudio");
        Peers.require("parec");
        Peers.require(
                Files.exists(Path.of("/usr/share/alsa/alsa.conf.d/50-pulseaudio.conf")), "ALSA has no pulse plugin");
        this.folder = Files.createDirectories(folder);
        Path socket = folder.resolve("s");
        environment = Map.of(
                "HOME",
                folder.toString(),
                "XDG_CONFIG_HOME",
                folder.toString(),
                "XDG_RUNTIME_DIR",
                folder.toString(),
                "DBUS_SESSION_BUS_ADDRESS",
                "unix:path=" + folder.resolve("no-bus"),
                "PULSE_SINK",
                "n",
                "PULSE_SOURCE",
                "n.monitor",
                "PULSE_SERVER",
                "unix:" + socket);
        Files.writeString(folder.resolve(".asoundrc"), DEVICES);
        String sink = "--load=module-null-sink format=s16le rate=48000 channels=2 norewinds=1 sink_name=";
        server = start(
                program,
                "-n",
                "--daemonize=no",
                "--exit-idle-time=-1",
                "--use-pid-file=no",
                "--disable-shm=yes",
                "--realtime=no",
                "--high-priority=no",
                sink + "n",
                sink + "other",
                "--load=module-native-protocol-unix auth-anonymous=1 socket=" + socket);
        Await.until(
                "PulseAudio listens",
                () -> Files.exists(socket) || !server.process().isAlive());
        assertTrue(server.process().isAlive(), server.err());
    }

    /** Starts a program that uses it. */
    public Child start(String... command) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().putAll(environment);
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        return Child.of(builder);
    }

    /** Records a sink with PulseAudio's own client, into the child's output, from before this returns. */
    public Child listen(String sink) throws Exception {
        Child recorder = start(
                "parec", "--device=" + sink + ".monitor", "--raw", "--rate=48000", "--channels=2", "--latency-msec=20");
        Await.until("parec records", () -> Files.size(recorder.outFile()) > 0);
        return recorder;
    }

    /** The {@code patchbay} command, using it. */
    public Launcher launcher() {
        Launcher launcher = new Launcher(folder.resolve("home"));
        environment.forEach(launcher::with);
        return launcher;
    }

    /** Starts a container that uses it. */
    public Container container() throws Exception {
        return Container.start(launcher().withoutStarter());
    }

    /** Kills it. */
    public void kill() {
        server.process().destroyForcibly().onExit().join();
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
