package io.patchbay.itest.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.itest.harness.Launcher;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** NOTICE against what the jars hold. It names them with their versions, so an upgrade makes someone look again. */
@Tag("plain")
class NoticeTest {
    private static final Pattern ENTRY = Pattern.compile(
            "(?s)\n  Licence: +(\\S+)[^\n]*\n  Source: +http\\S+\n  Packages: +(.*?)\n  In: +(.*?)(\n\n|$)");

    /** Someone else's package in a jar. */
    private record Shipped(String jar, String packageName) {}

    private record Notice(String licence, List<String> packages, List<String> jars) {
        boolean covers(Shipped code) {
            return jars.contains(code.jar())
                    && packages.stream().anyMatch(name -> (code.packageName() + ".").startsWith(name + "."));
        }
    }

    private static final Set<Shipped> shipped = new HashSet<>();
    private static final List<Notice> notices = new ArrayList<>();

    @BeforeAll
    static void read() throws IOException {
        Matcher entry = ENTRY.matcher(Files.readString(Launcher.DISTRIBUTION.resolve("NOTICE")));
        while (entry.find()) {
            notices.add(new Notice(entry.group(1), words(entry.group(2)), words(entry.group(3))));
        }
        try (Stream<Path> files = Files.walk(Launcher.DISTRIBUTION)) {
            for (Path jar :
                    files.filter(file -> file.toString().endsWith(".jar")).toList()) {
                try (InputStream in = Files.newInputStream(jar)) {
                    list(jar.getFileName().toString().replace(Launcher.VERSION, "VERSION"), in);
                }
            }
        }
    }

    private static void list(String jar, InputStream content) throws IOException {
        ZipInputStream zip = new ZipInputStream(content);
        for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
            String path = entry.getName().replaceFirst("^META-INF/versions/[0-9]+/", "");
            if (path.endsWith(".jar")) {
                list(jar + "!/" + path, zip);
            } else if (path.endsWith(".class")
                    && !path.equals("module-info.class")
                    && !path.startsWith("io/patchbay/")) {
                shipped.add(new Shipped(jar, path.replaceFirst("/[^/]*$", "").replace('/', '.')));
            }
        }
    }

    private static List<String> words(String text) {
        return List.of(text.strip().split("\\s+", -1));
    }

    @Test
    void allCodeOfOthersHasANoticeAlsoWhereItIsEmbedded() {
        List<Shipped> unnoticed = shipped.stream()
                .filter(code -> notices.stream().noneMatch(notice -> notice.covers(code)))
                .toList();
        assertEquals(List.of(), unnoticed, "add these to runtime/src/main/dist/NOTICE");
    }

    @Test
    void noNoticeNamesAJarThatLacksItsCode() {
        for (Notice notice : notices) {
            for (String jar : notice.jars()) {
                assertTrue(
                        shipped.stream().anyMatch(code -> code.jar().equals(jar) && notice.covers(code)),
                        jar + " has none of " + notice.packages());
            }
        }
    }

    @Test
    void everyLicenceComesWithItsText() {
        for (Notice notice : notices) {
            String text = notice.licence().equals("Apache-2.0") ? "LICENSE" : "licenses/" + notice.licence() + ".txt";
            assertTrue(Files.exists(Launcher.DISTRIBUTION.resolve(text)), text);
        }
    }
}
