package io.patchbay.itest.stdio;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Peers;
import io.patchbay.registry.Registry;
import io.patchbay.stdio.StdioDriver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On a real terminal, which socat makes. */
@Tag("peers")
class LocalEchoTest {
    /** The program on the terminal. It reads one line with the echo off, and leaves it to close to turn that back on. */
    public static void main(String[] arguments) throws IOException {
        try (Registry registry = Registry.start()) {
            registry.add(new StdioDriver());
            try (Channel terminal = registry.open("stdio")) {
                terminal.writeString("hidden=" + terminal.setLocalEcho(false) + ">");
                terminal.writeString("length=" + terminal.readString(7).strip().length() + ">");
            }
        }
    }

    @Test
    void whatIsTypedIsNotEchoedUntilTheChannelHasClosed(@TempDir Path folder) throws Exception {
        Path script = Files.writeString(
                folder.resolve("program"), "\"$JAVA\" " + getClass().getName() + "\nprintf 'after>'\nread line\n");
        ProcessBuilder socat = new ProcessBuilder(Peers.require("socat"), "-", "EXEC:sh program,pty,setsid,ctty")
                .directory(script.getParent().toFile());
        socat.environment()
                .put(
                        "JAVA",
                        Path.of(System.getProperty("java.home"), "bin", "java").toString());
        socat.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        try (Child child = Child.of(socat)) {
            type(child, "hidden=true>", "secret\n");
            type(child, "after>", "shown\n");
            Await.until("the echo is back", child::out, out -> out.contains("shown"));
            assertEquals("hidden=true>length=6>after>shown", child.out().strip());
        }
    }

    private static void type(Child child, String prompt, String text) throws Exception {
        Await.until("the prompt", child::out, out -> out.endsWith(prompt));
        child.process().getOutputStream().write(text.getBytes(UTF_8));
        child.process().getOutputStream().flush();
    }
}
