package io.patchbay.itest.docs;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.console.protocol.CommandFailure;
import io.patchbay.console.protocol.Request;
import io.patchbay.console.protocol.Syntax;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Launcher;
import io.patchbay.itest.harness.Peers;
import io.patchbay.itest.harness.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Checks commands, route files and chains against the real syntax and a container's drivers. It opens nothing. */
record ExampleCheck(Container container, Path folder) {
    /** The blocks that it is for. */
    static final Set<Block.Rule> RULES = Set.of(
            Block.Rule.SHELL,
            Block.Rule.ROUTE_FILE,
            Block.Rule.CHAINS,
            Block.Rule.KARAF_CONSOLE,
            Block.Rule.FRAMEWORK_PROPERTIES);

    /** Options whose files {@code check} looks at, and what the folder has for them. */
    private static final Map<String, String> FILES =
            Map.of("cert", "site.pem", "key", "site.key", "ca", "ca.pem", "root", ".", "users", "/dev/null");

    private static final Pattern FILE_OPTION =
            Pattern.compile("\\b(" + String.join("|", FILES.keySet()) + ")=[^\\s|]+");

    /** The text of each route file that a block shows or implies. */
    static List<String> routesIn(Block block) throws CommandFailure {
        return switch (block.rule()) {
            case ROUTE_FILE -> List.of(block.text());
            case CHAINS -> block.text().lines().map(ExampleCheck::routeAround).toList();
            case SHELL ->
                requestsIn(block).stream()
                        .flatMap(request -> routeOf(request).stream())
                        .toList();
            case KARAF_CONSOLE -> routeSetInKaraf(block);
            default -> List.of();
        };
    }

    /** Throws if the block has a mistake. */
    void verify(Block block) throws Exception {
        if (block.rule() == Block.Rule.SHELL) {
            verifyScript(block.typed().stream()
                    .filter(line -> !line.startsWith("patchbay> "))
                    .toList());
            for (Request request : requestsIn(block)) {
                verifyNames(request);
            }
        } else if (block.rule() == Block.Rule.KARAF_CONSOLE) {
            verifyFeatures(block);
        } else if (block.rule() == Block.Rule.FRAMEWORK_PROPERTIES) {
            verifyProperties(block);
        }
        for (String route : routesIn(block)) {
            String text = FILE_OPTION.matcher(route).replaceAll(option -> "$1=" + FILES.get(option.group(1)));
            container
                    .command(
                            "check",
                            Files.writeString(folder.resolve("example.cfg"), text)
                                    .toString())
                    .succeeded();
        }
    }

    private static void verifyScript(List<String> lines) throws Exception {
        Peers.run("sh", "-n", "-c", String.join("\n", lines));
        lines.stream()
                .flatMap(line -> new ShellLine(line).commands().stream())
                .flatMap(List::stream)
                .filter(word -> word.matches("(bundles|itest)/\\S+|runtime/patchbay"))
                .forEach(path -> assertTrue(Files.exists(Launcher.CHECKOUT.resolve(path)), path + " does not exist"));
    }

    private static void verifyFeatures(Block block) throws IOException {
        String features = Files.readString(Launcher.CHECKOUT.resolve("features/src/main/feature/features.xml"));
        argumentsOf("feature:install", block)
                .flatMap(List::stream)
                .filter(name -> name.startsWith("patchbay"))
                .forEach(name -> assertTrue(features.contains("<feature name=\"" + name + "\""), "no feature " + name));
    }

    private static void verifyProperties(Block block) throws IOException {
        StringBuilder code = new StringBuilder();
        try (Stream<Path> files = Files.walk(Launcher.CHECKOUT.resolve("bundles/platform"))) {
            for (Path file : files.filter(each -> each.toString().matches(".*/src/main/.*\\.java"))
                    .toList()) {
                code.append(Files.readString(file));
            }
        }
        block.text()
                .lines()
                .map(line -> line.replaceFirst(" *=.*", ""))
                .forEach(key -> assertTrue(code.indexOf('"' + key + '"') >= 0, "nothing reads " + key));
    }

    private static List<String> routeSetInKaraf(Block block) {
        Map<String, String> settings = new TreeMap<>();
        argumentsOf("config:property-set", block).forEach(pair -> settings.put(pair.get(0), pair.get(1)));
        return block.text().contains("config:edit io.patchbay.route~") ? List.of(fileOf(settings)) : List.of();
    }

    private static Stream<List<String>> argumentsOf(String program, Block block) {
        // Of Gogo's commands, only route takes chains.
        return block.typed().stream()
                .map(line -> line.replaceFirst("^patchbay> route", "patchbay route"))
                .filter(line -> !line.startsWith("patchbay> "))
                .flatMap(line -> new ShellLine(line).argumentsOf(program).stream());
    }

    private void verifyNames(Request request) throws IOException {
        if (request instanceof Request.Kinds kinds && kinds.kind != null) {
            assertTrue(hasDriver(driver -> driver.kind().equals(kinds.kind)), "no kind " + kinds.kind);
        } else if (request instanceof Request.Use use) {
            assertTrue(
                    hasDriver(driver ->
                            driver.kind().equals(use.kind) && driver.driver().equals(use.driver)),
                    "no driver " + use.driver);
        }
    }

    private boolean hasDriver(Predicate<Status.Driver> test) throws IOException {
        return container.status().drivers().stream().anyMatch(test);
    }

    private static List<Request> requestsIn(Block block) throws CommandFailure {
        List<Request> requests = new ArrayList<>();
        for (List<String> call : argumentsOf("patchbay", block).toList()) {
            requests.add(Syntax.parse(call, "").request());
        }
        return requests;
    }

    private static Optional<String> routeOf(Request request) {
        if (request instanceof Request.Relay relay) {
            return Optional.of(fileOf(relay.options.with(relay.from, relay.to)));
        } else if (request instanceof Request.RouteSet set) {
            return Optional.of(fileOf(set.options.with(set.from, set.to)));
        }
        return Optional.empty();
    }

    private static String routeAround(String chain) {
        return fileOf(
                chain.matches("\\w+-listen .*")
                        ? Map.of("from", chain, "to", "null")
                        : Map.of("from", "null", "to", chain));
    }

    private static String fileOf(Map<String, String> settings) {
        StringBuilder file = new StringBuilder();
        new TreeMap<>(settings).forEach((key, value) -> file.append(key + " = " + value + "\n"));
        return file.toString();
    }
}
