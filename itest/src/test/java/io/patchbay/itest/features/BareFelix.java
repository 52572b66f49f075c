package io.patchbay.itest.features;

import static java.util.stream.Collectors.joining;

import io.patchbay.itest.harness.Jvm;
import io.patchbay.itest.harness.Variant;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.felix.framework.Felix;

/** A Felix that knows nothing of Patchbay or its launcher. */
public final class BareFelix extends Host {
    /** Config Admin, and SCR with the three API bundles that it needs. */
    public static final List<String> SCR_AND_CONFIG_ADMIN = List.of(
            "org.apache.felix.configadmin",
            "org.osgi.util.function",
            "org.osgi.util.promise",
            "org.osgi.service.component",
            "org.apache.felix.scr");

    BareFelix(Path folder) throws Exception {
        super(new ProcessBuilder(
                Jvm.JAVA,
                SHORT_LIVED,
                "-Djava.io.tmpdir=" + folder,
                "-cp",
                Jvm.classPathOf(Felix.class, FelixMain.class),
                FelixMain.class.getName(),
                folder.resolve("felix").toString()));
    }

    void installScrAndConfigAdmin() throws Exception {
        install(SCR_AND_CONFIG_ADMIN.toArray(String[]::new));
    }

    /** Installs bundles of the distribution, and then starts them in order. Each must resolve and start. */
    void install(String... artifacts) throws Exception {
        List<String> words = new ArrayList<>(List.of("install"));
        for (String artifact : artifacts) {
            words.add(Variant.jarOf(artifact).toString());
        }
        command(words.toArray());
    }

    void install(Features.Feature feature) throws Exception {
        install(feature.bundles().stream().map(Features.Artifact::name).toArray(String[]::new));
    }

    /** {@code Bundle.update} and a refresh. The answer has the bundle's name and version. */
    String update(String artifact, Path jar) throws Exception {
        return command("update", Variant.jarOf(artifact), jar);
    }

    @Override
    void route(String name, String from, String to) throws Exception {
        command("route", name, from, to);
    }

    private String command(Object... words) throws Exception {
        return type(Stream.of(words).map(Object::toString).collect(joining("\t")), FelixMain.DONE + "\n");
    }
}
