package io.patchbay.itest.docs;

import static io.patchbay.itest.harness.Outcome.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Child;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Loopback;
import io.patchbay.itest.harness.Peers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Follows the tutorial's commands as they are written, in a folder that stands in for a checkout. */
@Tag("container")
@Tag("peers")
@Tag("docs")
class TutorialTest {
    private static final Path EXAMPLE = Launcher.CHECKOUT.resolve("docs/example");

    @TempDir
    Path folder;

    @Test
    void itsCodeIsThatOfTheExample() throws IOException {
        StringBuilder sources = new StringBuilder();
        try (Stream<Path> files = Files.walk(EXAMPLE.resolve("src"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                sources.append(unindented(Files.readString(file)));
            }
        }
        assertFalse(blocks("java").isEmpty());
        blocks("java").forEach(block -> assertTrue(sources.indexOf(unindented(block)) >= 0, block));
    }

    @Test
    void theExampleBuildsByItselfAndIsReplacedUnderTraffic() throws Exception {
        Path checkout = Files.createDirectory(folder.resolve("checkout"));
        Files.createSymbolicLink(checkout.resolve("docs"), EXAMPLE.getParent());
        Files.createSymbolicLink(checkout.resolve("runtime"), Launcher.DISTRIBUTION.resolve("bin"));
        install(folder.resolve("repository"));
        String lines = Integer.toString(Loopback.freePort());
        String web = Integer.toString(Loopback.freePort());
        List<String> steps = blocks("sh").stream()
                .map(block -> block.replace("mvn -Dquick install\n", "")
                        .replace("7000", lines)
                        .replace("8080", web))
                .toList();
        assertEquals(5, steps.size());
        Peers.require("curl");

        assertContains(run(steps.get(0)), "CountTest", "MaskContractTest", "Failures: 0, Errors: 0, Skipped: 0");
        try (Container container = Container.start(folder.resolve("home"))) {
            run(steps.get(1));
            try (Child client = start("exec " + steps.get(2))) {
                Await.until(
                        "lines arrive",
                        client::out,
                        out -> out.startsWith(blocks("text").get(0)));
                run(steps.get(3).replace("mvn ", "mvn -Dmaven.test.skip "));
                Await.until("the new build shows", client::out, out -> out.contains("l#n# "));
                assertTrue(run(steps.get(4)).endsWith(blocks("text").get(2)));
                String all = Await.until(
                        "the new options show", client::out, out -> out.contains("#ine ") && out.endsWith("\n"));
                List<String> numbers = all.lines()
                        .map(line -> line.substring("line ".length()))
                        .toList();
                assertEquals(
                        IntStream.rangeClosed(1, numbers.size())
                                .mapToObj(Integer::toString)
                                .toList(),
                        numbers);
                assertEquals(1, container.status().route("lines").orElseThrow().connections());
            }
        }
    }

    /** What {@code mvn install} does, in a repository that borrows everything else from the user's and leaves that without us. */
    private static void install(Path repository) throws IOException {
        Path users = Path.of(System.getProperty("maven.repository"));
        Path group = Files.createDirectories(repository.resolve("io/patchbay"));
        for (String level : List.of("", "io")) {
            try (Stream<Path> entries = Files.list(users.resolve(level))) {
                for (Path entry : entries.filter(path -> !group.startsWith(repository.resolve(users.relativize(path))))
                        .toList()) {
                    Files.createSymbolicLink(repository.resolve(users.relativize(entry)), entry);
                }
            }
        }
        String version = Launcher.VERSION;
        try (Stream<Path> poms = Files.find(Launcher.CHECKOUT, 4, (path, unused) -> path.endsWith("pom.xml"))) {
            for (Path module : poms.map(Path::getParent).toList()) {
                String name = module.equals(Launcher.CHECKOUT)
                        ? "patchbay"
                        : module.getFileName().toString();
                Path place = Files.createDirectories(group.resolve(name).resolve(version));
                Files.copy(module.resolve("pom.xml"), place.resolve(name + "-" + version + ".pom"));
                Path jar = module.resolve("target/" + name + "-" + version + ".jar");
                if (Files.exists(jar)) {
                    Files.createSymbolicLink(place.resolve(jar.getFileName()), jar);
                }
            }
        }
    }

    private String run(String script) throws Exception {
        try (Child child = start(script)) {
            assertTrue(child.process().waitFor(2 * Await.LIMIT.toSeconds(), TimeUnit.SECONDS), script);
            return child.awaitExit().succeeded();
        }
    }

    private Child start(String script) throws IOException {
        Launcher launcher = new Launcher(folder.resolve("home"))
                .with("PATH", System.getProperty("maven.home") + "/bin:" + System.getenv("PATH"))
                .with("MAVEN_OPTS", "-XX:TieredStopAtLevel=1 -Dmaven.repo.local=" + folder.resolve("repository"))
                .with("no_proxy", "localhost," + System.getenv().getOrDefault("no_proxy", ""));
        return Child.of(launcher.shell(folder.resolve("checkout"), script));
    }

    private static List<String> blocks(String language) {
        return ManualPage.read("docs/tutorial.md").blocks().stream()
                .filter(block -> block.language().equals(language))
                .map(Block::text)
                .toList();
    }

    private static String unindented(String code) {
        return code.replaceAll("(?m)^ +", "");
    }
}
