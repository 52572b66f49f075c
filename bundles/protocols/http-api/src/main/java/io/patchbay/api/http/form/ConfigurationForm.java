package io.patchbay.api.http.form;

import static java.util.Objects.requireNonNullElse;

import io.patchbay.api.admin.Settings;
import io.patchbay.api.admin.SettingsCheck;
import io.patchbay.api.http.HttpException;
import java.io.IOException;
import java.util.Dictionary;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.ReadOnlyConfigurationException;
import org.osgi.service.metatype.AttributeDefinition;
import org.osgi.service.metatype.ObjectClassDefinition;

/** Makes the form of a Config Admin configuration. Nothing else in this bundle needs the packages of Config Admin and Metatype. */
public final class ConfigurationForm {
    private ConfigurationForm() {}

    /**
     * A form with a field for each attribute. It reads the configuration for every request, and updates it once for a POST that changes
     * something; keys that have no attribute are kept. The first POST creates a configuration that does not exist.
     *
     * @param pid its PID; {@code FACTORY~NAME} for one of a factory
     */
    public static Form of(ConfigurationAdmin admin, String pid, ObjectClassDefinition definition) {
        return of(admin, pid, definition, settings -> {});
    }

    /**
     * As {@link #of(ConfigurationAdmin, String, ObjectClassDefinition)}, storing only what passes a check. A reason that starts with a
     * key is shown at that field.
     */
    public static Form of(ConfigurationAdmin admin, String pid, ObjectClassDefinition definition, SettingsCheck check) {
        List<String> required = attributes(definition, ObjectClassDefinition.REQUIRED)
                .map(AttributeDefinition::getID)
                .toList();
        List<Attribute> attributes = attributes(definition, ObjectClassDefinition.ALL)
                .map(each -> new Attribute(each, required.contains(each.getID())))
                .toList();
        List<Field<?>> fields =
                attributes.stream().<Field<?>>map(each -> each.field).toList();
        return Form.of(
                requireNonNullElse(definition.getName(), pid), fields, new Binding(admin, pid, attributes, check));
    }

    private static Stream<AttributeDefinition> attributes(ObjectClassDefinition definition, int filter) {
        return Stream.ofNullable(definition.getAttributeDefinitions(filter)).flatMap(Stream::of);
    }

    private record Binding(ConfigurationAdmin admin, String pid, List<Attribute> attributes, SettingsCheck check)
            implements Form.Store {
        @Override
        public Values load() throws IOException {
            Dictionary<String, Object> properties = properties(find());
            Map<String, List<String>> texts = new HashMap<>();
            for (Attribute attribute : attributes) {
                Object stored = properties.get(attribute.field.name);
                texts.put(attribute.field.name, stored == null ? attribute.defaults : Values.spell(stored));
            }
            return Values.NONE.overlay(texts, Set.of());
        }

        @Override
        public void save(Values values) throws IOException {
            Optional<Configuration> existing = find();
            Dictionary<String, Object> properties = properties(existing);
            boolean changed = existing.isEmpty();
            for (Attribute attribute : attributes) {
                Field<?> field = attribute.field;
                Object stored = properties.get(field.name);
                List<String> texts = values.texts(field);
                boolean due = stored == null
                        ? values.wasPosted(field) || field.required
                        : values.wasPosted(field) && !Values.spell(stored).equals(texts);
                if (due) {
                    Optional<Object> property = attribute.property(texts);
                    property.ifPresentOrElse(
                            value -> properties.put(field.name, value), () -> properties.remove(field.name));
                    changed |= stored != null || property.isPresent();
                }
            }
            try {
                if (changed) {
                    requireValid(properties);
                    (existing.isPresent() ? existing.get() : create()).update(properties);
                }
            } catch (ReadOnlyConfigurationException e) {
                throw new HttpException(409, "this configuration is read-only");
            }
        }

        private void requireValid(Dictionary<String, Object> properties) throws IOException {
            try {
                check.check(Settings.of(properties));
            } catch (IllegalArgumentException e) {
                String reason = String.valueOf(e.getMessage());
                String[] parts = reason.split("[,:] ", 2);
                for (Attribute attribute : attributes) {
                    if (parts.length == 2 && attribute.field.name.equalsIgnoreCase(parts[0])) {
                        throw new FieldException(attribute.field, parts[1]);
                    }
                }
                throw new HttpException(422, reason);
            }
        }

        /** Asking for it by its PID would create it. */
        private Optional<Configuration> find() throws IOException {
            try {
                Configuration[] found =
                        admin.listConfigurations("(service.pid=" + pid.replaceAll("[\\\\*()]", "\\\\$0") + ")");
                return Stream.ofNullable(found).flatMap(Stream::of).findFirst();
            } catch (InvalidSyntaxException e) {
                throw new IOException("\"" + pid + "\" is not a PID", e);
            }
        }

        /** The location "?" lets any bundle have it, and not just the one that made the form. */
        private Configuration create() throws IOException {
            int tilde = pid.indexOf('~');
            return tilde < 0
                    ? admin.getConfiguration(pid, "?")
                    : admin.getFactoryConfiguration(pid.substring(0, tilde), pid.substring(tilde + 1), "?");
        }

        private static Dictionary<String, Object> properties(Optional<Configuration> configuration) {
            return configuration
                    .map(Configuration::getProperties)
                    .orElseGet(() -> FrameworkUtil.asDictionary(new HashMap<>()));
        }
    }
}
