package io.patchbay.itest.harness;

import static org.junit.jupiter.api.Assertions.assertNotNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** A network namespace that a test has made. It has nothing but loopback until the test adds veths, and closing removes it. */
public final class Namespace implements AutoCloseable {
    private static final AtomicInteger NUMBER = new AtomicInteger();

    private final String name = "patchbay-" + ProcessHandle.current().pid() + "-" + NUMBER.incrementAndGet();

    /** Makes one. Where that is not permitted the calling test is skipped, or fails under {@code itest/run} as root. */
    public Namespace() throws Exception {
        Outcome made = Child.run(Peers.command("ip", "netns", "add", name));
        Peers.require(
                made.status() == 0,
                "network namespaces need root: " + made.err().strip());
        // With no IPv6, an interface says nothing unless a test makes it.
        run("echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6; ip link set lo up");
    }

    /** What runs a command inside, when put before it. */
    public List<String> prefix() {
        return List.of(Peers.require("ip"), "netns", "exec", name);
    }

    /** Makes a veth pair from here to another namespace, or to this one, and switches it on. */
    public void connect(String own, Namespace other, String theirs) throws Exception {
        run("ip link add %s type veth peer name %s netns %s && ip link set %s up"
                .formatted(own, theirs, other.name, own));
        other.run("ip link set " + theirs + " up");
        Await.until(
                "the link is up",
                () -> run("ip link show " + own) + other.run("ip link show " + theirs),
                both -> both.split("state UP", -1).length == 3);
    }

    /** Runs a shell command inside, which must succeed, and returns its output. */
    public String run(String script) throws Exception {
        return Child.run(new ProcessBuilder(command("sh", "-c", "PATH=$PATH:/usr/sbin:/sbin; " + script)))
                .succeeded();
    }

    /** Starts a program inside. */
    public Child start(String... command) throws IOException {
        return Child.of(new ProcessBuilder(command(command)));
    }

    /** Starts a class of the tests inside, in a JVM of its own. */
    public Child start(Class<?> main, String... arguments) throws IOException {
        List<String> line = command(Jvm.JAVA, "-Dpatchbay.namespace=" + name, main.getName());
        line.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(line);
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        return Child.of(builder);
    }

    /** For a class that was started inside: makes sure of that, so that it never touches the machine's own interfaces. */
    public static void requireInside() {
        assertNotNull(System.getProperty("patchbay.namespace"), "this runs only in a namespace that a test has made");
    }

    @Override
    public void close() throws IOException {
        try {
            Peers.run("ip", "netns", "delete", name);
        } catch (InterruptedException e) {
            throw new IOException(e);
        }
    }

    private List<String> command(String... words) {
        List<String> line = new ArrayList<>(prefix());
        line.addAll(List.of(words));
        return line;
    }
}
