package io.patchbay.itest.harness;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.file.Files;
import java.nio.file.Path;

/** SoX, working on the files in a folder. */
public record Sox(Path folder) {
    /** Runs it, with arguments that spaces separate. */
    public Outcome attempt(String arguments) throws Exception {
        return Child.run(Peers.commandIn(folder, "sox", arguments));
    }

    /** Runs it, and returns its output. It must have nothing to complain of. */
    public String run(String arguments) throws Exception {
        Outcome outcome = attempt(arguments);
        assertEquals("", outcome.err());
        return outcome.succeeded().strip();
    }

    /** A file's samples, little-endian. */
    public byte[] samplesOf(String name) throws Exception {
        run(name + " -L sox.raw");
        return Files.readAllBytes(folder.resolve("sox.raw"));
    }

    /** A file's channels, rate and bits, with spaces between them. */
    public String formatOf(String name) throws Exception {
        return run("--i -c " + name) + " " + run("--i -r " + name) + " " + run("--i -b " + name);
    }
}
