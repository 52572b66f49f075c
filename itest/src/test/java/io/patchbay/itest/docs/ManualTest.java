package io.patchbay.itest.docs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Launcher;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The pages hang together, and none has an example that no test looks at. */
@Tag("docs")
class ManualTest {
    private static final Pattern LINK =
            Pattern.compile("(?m)(?:]\\(|(?:src|href)=\"|^\\[[^]]+]: +)(?![a-z]+:)([^\\s)\"#]*)(?:#([^\\s)\"]*))?");
    private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.*)");

    @Test
    void everyRelativeLinkAndAnchorResolves() {
        assertEquals(
                List.of(),
                ManualPage.all().stream().flatMap(ManualTest::brokenLinks).toList());
    }

    @Test
    void aLinkToAMissingFileOrHeadingIsNoticed() {
        String text = """
                # The registry's `own`
                [a](#the-registrys-own) [b](routes.md#states) [c](../LICENSE) [d](https://example.org/#x) `[e](code)`
                [f](gone.md) [g](routes.md#gone) [h](#gone) <img src="images/gone.png">
                """;
        assertEquals(
                List.of("x.md: gone.md", "x.md: routes.md#gone", "x.md: #gone", "x.md: images/gone.png"),
                brokenLinks(new ManualPage("docs/x.md", text))
                        .map(link -> link.substring("docs/".length()))
                        .toList());
    }

    @Test
    void everyPageIsInTheReadmesTable() {
        assertEquals(List.of(), unlisted(ManualPage.read("README.md").text()));
    }

    @Test
    void aPageThatIsLinkedOnlyOutsideTheTableIsNoticed() {
        String readme = ManualPage.read("README.md").text().replace("(docs/tls.md)", "") + "\nSee [TLS](docs/tls.md).";
        assertTrue(unlisted(readme).contains("docs/tls.md"));
    }

    @Test
    void aRuleCoversEveryBlock() throws IOException {
        assertEquals(
                List.of(),
                ManualPage.examples().stream()
                        .filter(block -> block.rule() == Block.Rule.NONE)
                        .toList(),
                "mark a block as java, sh or console, or as text if it is output; or give its page a NameTest in this package");
    }

    @Test
    void aBlockOfAnUnknownSortIsNoticed() {
        assertEquals(Block.Rule.NONE, Block.of("python", "print(1)").rule());
        assertEquals(Block.Rule.NONE, Block.of("", "tpc db:5432 | delay 1s").rule());
        assertEquals(Block.Rule.NONE, Block.of("", "patchbay status").rule());
    }

    private static List<String> unlisted(String readme) {
        List<String> rows = readme.lines().filter(line -> line.startsWith("|")).toList();
        return ManualPage.all().stream()
                .map(ManualPage::name)
                .filter(name ->
                        name.startsWith("docs/") && rows.stream().noneMatch(row -> row.contains("(" + name + ")")))
                .toList();
    }

    private static Stream<String> brokenLinks(ManualPage page) {
        return LINK.matcher(page.prose().replaceAll("`[^`\n]*`", ""))
                .results()
                .filter(link -> !resolves(page, link.group(1), link.group(2)))
                .map(link -> page.name() + ": " + link.group(1) + (link.group(2) == null ? "" : "#" + link.group(2)));
    }

    private static boolean resolves(ManualPage from, String file, String anchor) {
        String target = Path.of(from.name()).resolveSibling(file).toString();
        if (!file.isEmpty() && !Files.exists(Launcher.CHECKOUT.resolve(target))) {
            return false;
        }
        return anchor == null
                || HEADING.matcher((file.isEmpty() ? from : ManualPage.read(target)).prose())
                        .results()
                        .anyMatch(heading -> anchorOf(heading.group(1)).equals(anchor));
    }

    /** As GitHub makes it. */
    private static String anchorOf(String heading) {
        return heading.toLowerCase(Locale.ROOT)
                .replaceAll("[^\\p{L}\\p{N} _-]", "")
                .replace(' ', '-');
    }
}
