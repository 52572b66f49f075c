package io.patchbay.itest.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.http.Headers;
import io.patchbay.api.http.Request;
import io.patchbay.api.http.Response;
import io.patchbay.api.http.form.ConfigurationForm;
import io.patchbay.api.http.form.Field;
import io.patchbay.api.http.form.Form;
import io.patchbay.itest.harness.Variant;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Dictionary;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.metatype.MetaTypeService;
import org.osgi.service.metatype.ObjectClassDefinition;

/** Felix runs in this process, and shares the service interfaces with the test. */
@Tag("plain")
class ConfigurationFormTest {
    private static final String METATYPE = """
            <m:MetaData xmlns:m="http://www.osgi.org/xmlns/metatype/v1.4.0">
              <OCD id="link" name="Link">
                <AD id="host" name="Host" type="String" max="12"/>
                <AD id="port" name="Port" type="Integer" min="1" max="9999" default="80"/>
                <AD id="mode" name="Mode" type="String" required="false">
                  <Option label="Quickly" value="fast"/>
                  <Option label="" value="plain"/>
                </AD>
                <AD id="key" name="Key" type="Password" required="false"/>
                <AD id="on" name="On" type="Boolean" required="false"/>
                <AD id="loss" name="Loss" type="Double" max="1" required="false"/>
                <AD id="sizes" name="Sizes" type="Long" cardinality="2" required="false"/>
                <AD id="tags" name="Tags" type="String" cardinality="-3" min="3" max="4" required="false"/>
              </OCD>
              <Designate pid="link"><Object ocdref="link"/></Designate>
            </m:MetaData>
            """;

    @TempDir
    Path storage;

    private Framework felix;

    @AfterEach
    void stop() throws Exception {
        felix.stop();
        felix.waitForStop(0);
    }

    @Test
    void aConfigurationIsEditedAsItsMetatypeDescribesIt() throws Exception {
        BundleContext context = start(
                "org.osgi.service.cm;version=1.6.0,org.osgi.service.metatype;version=1.4.0,org.osgi.service.log;version=1.4.0");
        install("org.apache.felix.configadmin").start();
        install("org.apache.felix.metatype").start();
        ConfigurationAdmin admin = context.getService(context.getServiceReference(ConfigurationAdmin.class));
        ObjectClassDefinition definition = context.getService(context.getServiceReference(MetaTypeService.class))
                .getMetaTypeInformation(describedBundle())
                .getObjectClassDefinition("link", null);
        Form form = ConfigurationForm.of(admin, "link", definition);

        String page = get(form);
        assertTrue(page.contains("value=\"80\"") && page.contains(">Quickly<") && page.contains(">plain<"), page);
        String refused = post(form, "port=10000&mode=slow&loss=1.5&sizes=1%0A2%0A3&tags=longer")
                .readText();
        for (String error : List.of(
                "Host is required",
                "Port is not allowed",
                "Mode must be one",
                "Loss is not allowed",
                "Sizes must have no more than 2",
                "Tags is not allowed")) {
            assertTrue(refused.contains(error), error + " is not in " + refused);
        }
        Form checked = ConfigurationForm.of(admin, "link", definition, settings -> {
            throw new IllegalArgumentException("host: " + settings.get("host") + " is far away");
        });
        assertTrue(post(checked, "host=mars").readText().contains("Host mars is far away"));
        assertNull(admin.listConfigurations(null));

        Response saved =
                post(form, "host=a,+b&mode=fast&key=secret&on=yes&loss=.5&sizes=1%0A2&tags=a,+b&service.pid=other");
        assertEquals(303, saved.status(), saved.readText());
        Configuration configuration = admin.getConfiguration("link", "?");
        Dictionary<String, Object> properties = configuration.getProperties();
        Map.of(
                        "host",
                        "a, b",
                        "port",
                        80,
                        "mode",
                        "fast",
                        "key",
                        "secret",
                        "on",
                        true,
                        "loss",
                        0.5,
                        "tags",
                        List.of("a, b"))
                .forEach((key, value) -> assertEquals(value, properties.get(key), key));
        assertArrayEquals(new long[] {1, 2}, (long[]) properties.get("sizes"));
        assertEquals(1, admin.listConfigurations(null).length);

        properties.put("undescribed", 7);
        properties.put("port", "81");
        configuration.update(properties);
        page = get(form);
        assertTrue(page.contains("value=\"81\""), page);
        assertFalse(page.contains("secret"), page);
        long changes = configuration.getChangeCount();
        assertEquals(422, post(form, "host=b&port=0").status());
        assertEquals(303, post(form, "port=81&key=").status());
        assertEquals(changes, configuration.getChangeCount());

        assertEquals(303, post(form, "sizes=&mode=").status());
        Dictionary<String, Object> after = configuration.getProperties();
        assertNull(after.get("sizes"));
        assertNull(after.get("mode"));
        assertEquals(7, after.get("undescribed"));
        assertEquals("secret", after.get("key"));

        assertEquals(
                303,
                post(ConfigurationForm.of(admin, "links~a(1)", definition), "host=c")
                        .status());
        assertEquals(
                "c",
                admin.listConfigurations("(service.factoryPid=links)")[0]
                        .getProperties()
                        .get("host"));
    }

    @Test
    void plainFormsNeedNeitherMetatypeNorConfigAdmin() throws Exception {
        start(
                "org.slf4j;version=2.0.17,org.slf4j.event;version=2.0.17,org.slf4j.helpers;version=2.0.17,org.slf4j.spi;version=2.0.17");
        for (String name : List.of("api", "jetty-util", "jetty-io", "jetty-http")) {
            install(name);
        }
        Bundle api = install("http-api");
        api.start();
        assertThrows(ClassNotFoundException.class, () -> api.loadClass(MetaTypeService.class.getName()));
        Object field = api.loadClass(Field.class.getName())
                .getMethod("text", String.class, String.class)
                .invoke(null, "name", "Name");
        Class<?> values = api.loadClass("io.patchbay.api.http.form.Values");
        Object form = api.loadClass(Form.class.getName())
                .getMethod("of", String.class, List.class, values)
                .invoke(null, "Plain", List.of(field), values.getField("NONE").get(null));
        Class<?> headers = api.loadClass(Headers.class.getName());
        Class<?> request = api.loadClass(Request.class.getName());
        Object get = request.getMethod("of", String.class, String.class, headers)
                .invoke(null, "GET", "/", headers.getField("NONE").get(null));
        Object answer = form.getClass().getMethod("serve", request).invoke(form, get);
        assertEquals(200, answer.getClass().getMethod("status").invoke(answer));
    }

    private BundleContext start(String sharedPackages) throws Exception {
        felix = ServiceLoader.load(FrameworkFactory.class)
                .findFirst()
                .orElseThrow()
                .newFramework(Map.of(
                        Constants.FRAMEWORK_STORAGE,
                        storage.toString(),
                        Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA,
                        sharedPackages,
                        "felix.service.urlhandlers",
                        "false"));
        felix.start();
        return felix.getBundleContext();
    }

    private Bundle install(String artifact) throws Exception {
        return felix.getBundleContext()
                .installBundle(Variant.jarOf(artifact).toUri().toString());
    }

    private Bundle describedBundle() throws Exception {
        Manifest manifest = new Manifest(new ByteArrayInputStream(
                "Manifest-Version: 1.0\nBundle-ManifestVersion: 2\nBundle-SymbolicName: link\n".getBytes(UTF_8)));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JarOutputStream jar = new JarOutputStream(bytes, manifest)) {
            jar.putNextEntry(new JarEntry("OSGI-INF/metatype/link.xml"));
            jar.write(METATYPE.getBytes(UTF_8));
        }
        Bundle bundle = felix.getBundleContext().installBundle("link", new ByteArrayInputStream(bytes.toByteArray()));
        bundle.start();
        return bundle;
    }

    private static String get(Form form) throws IOException {
        return form.serve(Request.of("GET", "/", Headers.NONE)).readText();
    }

    private static Response post(Form form, String body) throws IOException {
        return form.serve(
                Request.of("POST", "/?pid=other", Headers.of("Content-Type", "application/x-www-form-urlencoded"))
                        .withBody(new ByteArrayInputStream(body.getBytes(UTF_8))));
    }
}
