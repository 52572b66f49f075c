package io.patchbay.itest.docs;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Kind;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.itest.harness.Launcher;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code docs/kinds.md} is made from the declarations of the distribution's drivers. */
@Tag("docs")
class KindsPageTest {
    private static final Path PAGE = Launcher.CHECKOUT.resolve("docs/kinds.md");

    @Test
    void thePageIsCurrent() throws Exception {
        String page = page(declarations());
        if (Boolean.getBoolean("patchbay.docs.write")) {
            Files.writeString(PAGE, page);
        }
        assertEquals(page, Files.readString(PAGE), "run the tests with -Dpatchbay.docs.write to make the page anew");
    }

    private static List<Kind> declarations() throws Exception {
        List<Kind> kinds = new ArrayList<>();
        try (URLClassLoader loader = ShippedJars.loader()) {
            for (Driver driver : ShippedJars.drivers(loader)) {
                Declaration declared = driver.declaration();
                kinds.add(declared.describe(List.of(declared.driver())));
            }
        }
        kinds.sort(Comparator.comparing(Kind::name)
                .thenComparing(kind -> kind.drivers().get(0)));
        return kinds;
    }

    private static String page(List<Kind> kinds) {
        StringBuilder page = new StringBuilder("""
                # Kinds

                This page is generated from the drivers' declarations, as is the output of `patchbay kinds KIND`. Every kind also takes
                `driver=NAME`. [Chains](chains.md) explains the syntax and the units. An argument's name, in brackets, is for the
                [JSON API](dashboard.md#json-api).

                An option marked **live** can be [edited](routes.md#edits-under-traffic) while its endpoint stays open. Layers need no
                mark: every layer but `tls` and `chat` takes any edit at once.
                """);
        for (boolean layers : new boolean[] {false, true}) {
            page.append(layers ? "\n## Layers\n" : "\n## Endpoints\n");
            kinds.stream()
                    .filter(kind -> (kind.role() == Kind.Role.LAYER) == layers)
                    .forEach(kind -> page.append(section(kind)));
        }
        return page.toString();
    }

    private static String section(Kind kind) {
        String driver = kind.drivers().get(0);
        String rows = Stream.concat(
                        kind.argument().map(argument -> row(argument, "", " (" + argument.name() + ")")).stream(),
                        kind.options().stream().map(option -> row(option, option.name() + "=", "")))
                .collect(Collectors.joining());
        return "\n### " + kind.name() + (driver.equals(kind.name()) ? "" : " (driver " + driver + ")") + "\n\n"
                + kind.help() + "\n"
                + (rows.isEmpty() ? "" : "\n| Value | Default | Meaning |\n|---|---|---|\n" + rows);
    }

    private static String row(Kind.Parameter value, String prefix, String suffix) {
        String otherwise =
                value.defaultValue().map(text -> "`" + text + "`").orElse(value.required() ? "required" : "");
        return "| `" + prefix + value.type().replace("|", "\\|") + "`" + suffix + " | " + otherwise + " | "
                + value.help() + (value.live() ? " **Live.**" : "") + " |\n";
    }
}
