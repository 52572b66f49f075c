package io.patchbay.itest.api;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Launcher;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The baseline command's judgement, on builds of a one-interface API. */
@Tag("plain")
class CompatibilityTest {
    private static final String PROVIDED = "@org.osgi.annotation.versioning.ProviderType ";

    @TempDir
    Path folder;

    @Test
    void thisTreeIsCompatibleWithItself() throws Exception {
        List<Part> parts = Part.allIn(Launcher.CHECKOUT).stream()
                .filter(part -> part.name().equals("api"))
                .toList();
        assertEquals(List.of(), Compatibility.faults(parts, parts));
        assertEquals(List.of("the bundle api has gone"), Compatibility.faults(parts, List.of()));
    }

    @Test
    void anAdditionNeedsANewMinorVersion() throws Exception {
        List<Part> old = build("1.0.0", PROVIDED, "void a();");
        assertEquals(
                List.of("p has changed, so its @Version must be 1.1.0"),
                Compatibility.faults(old, build("1.0.0", PROVIDED, "void a(); void b();")));
        assertEquals(List.of(), Compatibility.faults(old, build("1.1.0", PROVIDED, "void a(); void b();")));
    }

    @Test
    void aBreakIsRefusedWhateverTheVersion() throws Exception {
        List<Part> old = build("1.0.0", "", "void a();");
        assertEquals(List.of("a break: p p.Api a() was removed"), Compatibility.faults(old, build("2.0.0", "", "")));
        assertEquals(
                List.of("a break: p p.Api b() was added"),
                Compatibility.faults(old, build("2.0.0", "", "void a(); void b();")));
    }

    @Test
    void aConstantKeepsItsValue() throws Exception {
        assertEquals(
                List.of("a break: p p.Api MOST is no longer 1"),
                Compatibility.faults(build("1.0.0", "", "int MOST = 1;"), build("1.1.0", "", "int MOST = 2;")));
    }

    private List<Part> build(String version, String annotation, String members) throws IOException {
        Path place = Files.createTempDirectory(folder, "build");
        Path source = Files.writeString(
                place.resolve("Api.java"), "package p; " + annotation + "public interface Api {" + members + "}");
        assertEquals(
                0,
                ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "--release", "17", source.toString()));
        String headers =
                "Manifest-Version: 1.0\nBundle-ManifestVersion: 2\nBundle-SymbolicName: p\nBundle-Version: 1\nExport-Package: p;version="
                        + version + "\n";
        Path jar = place.resolve("p.jar");
        try (JarOutputStream out = new JarOutputStream(
                Files.newOutputStream(jar),
                new Manifest(new ByteArrayInputStream(headers.getBytes(StandardCharsets.UTF_8))))) {
            out.putNextEntry(new JarEntry("p/Api.class"));
            Files.copy(place.resolve("Api.class"), out);
        }
        return List.of(new Part("p", place.resolve("pom.xml"), jar));
    }
}
