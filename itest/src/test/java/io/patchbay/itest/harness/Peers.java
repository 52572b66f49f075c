package io.patchbay.itest.harness;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Other people's programs, which tests run against. {@code itest/run} installs them. */
public final class Peers {
    private Peers() {}

    /** Finds a program, in the folders that only root has on its path too. */
    public static Optional<Path> find(String program) {
        return Arrays.stream((System.getenv("PATH") + ":/usr/sbin:/sbin").split(":", -1))
                .map(folder -> Path.of(folder, program))
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** Without what the test needs it is skipped, or fails under {@code itest/run} as root. */
    public static void require(boolean present, String otherwise) {
        if (!present && Boolean.getBoolean("patchbay.peers.required")) {
            fail(otherwise);
        } else if (!present) {
            abort(otherwise);
        }
    }

    /** The path of a program. Without it the calling test is skipped, or fails under {@code itest/run} as root. */
    public static String require(String program) {
        require(find(program).isPresent(), program + " is not installed; itest/run installs it");
        return find(program).orElseThrow().toString();
    }

    /** A command line for a program, which is {@linkplain #require(String) required}. */
    public static ProcessBuilder command(String program, String... arguments) {
        List<String> line = new ArrayList<>(List.of(require(program)));
        line.addAll(List.of(arguments));
        return new ProcessBuilder(line);
    }

    /** A command line that runs in a folder, with arguments that spaces separate. */
    public static ProcessBuilder commandIn(Path folder, String program, String arguments) {
        return command(program, arguments.split(" ", -1)).directory(folder.toFile());
    }

    /** Runs a program, which must succeed, and returns its output. */
    public static String run(String program, String... arguments) throws IOException, InterruptedException {
        return Child.run(command(program, arguments)).succeeded();
    }
}
