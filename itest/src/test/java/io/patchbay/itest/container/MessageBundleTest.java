package io.patchbay.itest.container;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Container;
import io.patchbay.itest.harness.Variant;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The message library and its embedded jars in a real Felix. */
@Tag("container")
class MessageBundleTest {
    @TempDir
    Path home;

    /** openHAB add-ons 12568. */
    @Test
    void aUtf8MultipartIsWrittenWithNoContextClassLoaderBeforeAndAfterAnUpdate() throws Exception {

        Path client = Variant.around(
                        MailingActivator.class, "mailing", "io.patchbay.api,io.patchbay.api.rfc822,org.osgi.framework")
                .header("Bundle-Activator", MailingActivator.class.getName())
                .header("Mail-Folder", home.toString())
                .writeIn(home);
        try (Container container = Container.start(home)) {
            container.shell("start " + client.toUri()).succeeded();
            assertReadBack(
                    container, Variant.jarOf("rfc822").getFileName().toString().replaceAll("^rfc822-|\\.jar$", ""));

            container.update(
                    "io.patchbay.rfc822", Variant.of("rfc822").version("9.0.0").writeIn(home));
            assertReadBack(container, "9.0.0");
        }
    }

    private void assertReadBack(Container container, String version) throws Exception {
        Path report = container.file("read-back");
        Await.until("the bundle's report", () -> Files.exists(report));
        String text = Files.readString(report);
        Files.delete(report);
        assertEquals(
                String.join(
                        "|",
                        version,
                        "Zoë",
                        MailingActivator.TEXT,
                        MailingActivator.TEXT,
                        "ciële.txt",
                        MailingActivator.TEXT),
                text);
    }
}
