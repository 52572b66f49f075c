package io.patchbay.itest.archive;

import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.harness.Peers;
import java.util.ArrayList;
import java.util.List;

/** A few lines of bash, which end at the first that fails. */
final class Script {
    private Script() {}

    static Outcome run(String lines, Object... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(Peers.require("bash"), "-ec", lines, "bash"));
        for (Object argument : arguments) {
            command.add(argument.toString());
        }
        return Child.run(new ProcessBuilder(command));
    }
}
