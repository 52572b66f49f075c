package io.patchbay.itest.docs;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Status;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs examples beside a container, with stand-ins for their addresses. Closing it ends them and removes their routes. */
final class Terminal implements AutoCloseable {
    private static final AtomicInteger TERMINALS = new AtomicInteger();

    private final String name = "saved" + TERMINALS.incrementAndGet();
    private final Container container;
    private final Path folder;
    private final StandIns standIns;
    private final List<Child> children = new ArrayList<>();

    Terminal(Container container, Path folder, StandIns standIns) {
        this.container = container;
        this.folder = folder;
        this.standIns = standIns;
    }

    /** Starts lines in a real shell, and leaves their input open. */
    Child start(String lines) throws IOException {
        String script = standIns.in(lines)
                .replace("runtime/patchbay", "patchbay")
                .replace(" bundles/", " \"$CHECKOUT\"/bundles/")
                .replace("~/.patchbay", "\"$PATCHBAY_HOME\"");
        Launcher launcher = new Launcher(container.file(""))
                .with("CHECKOUT", Launcher.CHECKOUT.toString())
                .with("no_proxy", "*");
        Child child = Child.of(launcher.shell(folder, script));
        children.add(child);
        return child;
    }

    /** Runs lines in a real shell, which must work, and returns their output. */
    String run(String lines, String input) throws Exception {
        Child child = start(lines);
        try (OutputStream in = child.process().getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        return child.awaitExit().succeeded();
    }

    /** Has the container carry out a {@code patchbay} line, which saves a JVM. A relay that listens becomes a route. */
    void call(String line) throws IOException {
        List<String> words = new ArrayList<>(
                new ShellLine(standIns.in(line)).argumentsOf("patchbay").get(0));
        if (words.get(0).equals("relay") && words.get(1).contains("-listen ")) {
            words.set(0, "relay" + container.status().routes().size());
            words.addAll(0, List.of("route", "set"));
        }
        words.replaceAll(word ->
                word.startsWith("bundles/") ? Launcher.CHECKOUT.resolve(word).toString() : word);
        container.command(words.toArray(String[]::new)).succeeded();
    }

    /** Saves this terminal's route file, and waits until its route is up. */
    void save(String route) throws Exception {
        Files.writeString(container.routeFile(name), standIns.in(route));
        container.awaitRoute(name, Status.Route::isUp);
    }

    @Override
    public void close() throws IOException {
        for (Child child : children) {

            child.close();
        }
        for (Status.Route route : container.status().routes()) {
            container.command("route", "rm", route.name()).succeeded();
        }
    }
}
