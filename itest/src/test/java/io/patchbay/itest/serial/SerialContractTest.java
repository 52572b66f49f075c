package io.patchbay.itest.serial;

import io.patchbay.api.driver.Driver;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.PtyPair;
import io.patchbay.serial.SerialDriver;
import io.patchbay.testkit.DriverContract;
import io.patchbay.testkit.Ends;
import io.patchbay.testkit.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** The driver is at both ends of a pair of pseudo-terminals. */
@Tag("peers")
class SerialContractTest extends DriverContract {
    private final List<PtyPair> pairs = new ArrayList<>();

    @TempDir
    Path folder;

    @BeforeAll
    static void needsSocat() {
        Peers.require("socat");
    }

    @AfterEach
    void unplug() throws IOException {
        for (PtyPair pair : pairs) {
            pair.close();
        }
    }

    @Override
    protected List<Driver> newDrivers() {
        return List.of(new SerialDriver());
    }

    @Override
    protected Set<Ability> abilities() {
        return Set.of(Ability.SENDS, Ability.RECEIVES, Ability.PUSHES_BACK);
    }

    @Override
    protected Ends connect(Rig rig) throws IOException {
        try {
            PtyPair pair = PtyPair.in(Files.createTempDirectory(folder, "pair"));
            pairs.add(pair);
            return new Ends(
                    rig.registry().open("serial " + pair.near()), rig.registry().open("serial " + pair.far()));
        } catch (Exception e) {
            throw new IOException(e);
        }
    }
}
