package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.registry.Registry;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What makes the registry's packages {@code chain} and {@code relay} readable one class at a time. */
class CoreStructureTest {
    private static final Pattern USE =
            Pattern.compile("(io\\.patchbay\\.registry\\.(?:chain|relay)\\.\\S+)\\s+-> (\\S+)");

    /** The classes that each class uses, with nested classes counted as their outer class. */
    private final Map<String, Set<String>> uses = new TreeMap<>();

    private final Set<String> classes = new TreeSet<>();

    @BeforeEach
    void readClasses() throws Exception {
        StringWriter report = new StringWriter();
        Path registry = Path.of(Registry.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        PrintWriter out = new PrintWriter(report);
        assertEquals(
                0,
                ToolProvider.findFirst("jdeps")
                        .orElseThrow()
                        .run(out, out, "-verbose:class", "-filter:none", registry.toString()));
        USE.matcher(report.toString()).results().forEach(use -> {
            classes.add(use.group(1));
            uses.computeIfAbsent(outer(use.group(1)), unused -> new TreeSet<>()).add(outer(use.group(2)));
        });
        assertTrue(uses.containsKey("io.patchbay.registry.chain.Pipeline"), report.toString());
    }

    @Test
    void noClassesFormACycle() {
        uses.forEach((name, used) -> used.remove(name));
        while (uses.entrySet().removeIf(each -> Collections.disjoint(each.getValue(), uses.keySet()))) {
            // Classes that use none of the rest are taken away, until none or a cycle is left.
        }
        assertEquals(Set.of(), uses.keySet());
    }

    @Test
    void everyFieldIsPrivate() throws Exception {
        for (String name : classes) {
            for (Field field : Class.forName(name).getDeclaredFields()) {
                int modifiers = field.getModifiers();
                boolean constant = Modifier.isStatic(modifiers) && Modifier.isFinal(modifiers);
                assertTrue(constant || field.isSynthetic() || Modifier.isPrivate(modifiers), field.toString());
            }
        }
    }

    private static String outer(String name) {
        return name.replaceFirst("\\$.*", "");
    }
}
