package io.patchbay.itest.eth;

import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Namespace;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Two hosts, each on a veth to a middle namespace where the bridge under test runs.
 *
 * <pre>
 * a (10.9.0.1) a0 --- m0  middle  m1 --- b0 (10.9.0.2) b
 * </pre>
 */
public final class Bridge implements AutoCloseable {
    public static final String A = "10.9.0.1";
    public static final String B = "10.9.0.2";

    public final Namespace a = new Namespace();
    public final Namespace middle = new Namespace();
    public final Namespace b = new Namespace();

    public Bridge() throws Exception {
        a.connect("a0", middle, "m0");
        a.run("ip link set a0 address 02:00:00:00:00:0a && ip address add " + A + "/24 dev a0");
        a.run("ip neighbour add " + B + " lladdr 02:00:00:00:00:0b dev a0");
        plugInB();
    }

    /** Makes the veth to b. Neighbours are fixed, so that a test's own frames are the only ones. */
    public void plugInB() throws Exception {
        b.connect("b0", middle, "m1");
        b.run("ip link set b0 address 02:00:00:00:00:0b && ip address add " + B + "/24 dev b0");
        b.run("ip neighbour add " + A + " lladdr 02:00:00:00:00:0a dev b0");
    }

    /** Has the hosts finish their own frames. */
    public void turnOffloadsOff() throws Exception {
        a.run(Peers.require("ethtool") + " -K a0 tx off");
        b.run(Peers.require("ethtool") + " -K b0 tx off");
    }

    /** Starts a container in the middle. */
    public Container container(Path home) throws Exception {
        return Container.start(new Launcher(home).withoutStarter().behind(middle.prefix()));
    }

    @Override
    public void close() throws IOException {
        a.close();
        middle.close();
        b.close();
    }
}
