package io.patchbay.api.http.form;

import static java.util.Objects.requireNonNullElse;

import io.patchbay.api.http.form.Control.Kind;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.osgi.service.metatype.AttributeDefinition;

/** A Metatype attribute as a field, and that field's texts as a property. */
final class Attribute {
    private static final Type TEXT = new Type(String.class, Kind.TEXT, text -> text);
    private static final Map<Integer, Type> TYPES = Map.of(
            AttributeDefinition.PASSWORD, new Type(String.class, Kind.PASSWORD, text -> text),
            AttributeDefinition.BOOLEAN, new Type(boolean.class, Kind.FLAG, Field::parseFlag),
            AttributeDefinition.LONG,
                    new Type(long.class, Kind.NUMBER, text -> Field.parseNumber(text, Long.MIN_VALUE, Long.MAX_VALUE)),
            AttributeDefinition.INTEGER,
                    new Type(int.class, Kind.NUMBER, text ->
                            (int) Field.parseNumber(text, Integer.MIN_VALUE, Integer.MAX_VALUE)),
            AttributeDefinition.SHORT,
                    new Type(short.class, Kind.NUMBER, text ->
                            (short) Field.parseNumber(text, Short.MIN_VALUE, Short.MAX_VALUE)),
            AttributeDefinition.BYTE,
                    new Type(byte.class, Kind.NUMBER, text ->
                            (byte) Field.parseNumber(text, Byte.MIN_VALUE, Byte.MAX_VALUE)),
            AttributeDefinition.DOUBLE, new Type(double.class, Kind.TEXT, text -> parseDecimal(text, Double.MAX_VALUE)),
            AttributeDefinition.FLOAT,
                    new Type(float.class, Kind.TEXT, text -> (float) parseDecimal(text, Float.MAX_VALUE)),
            AttributeDefinition.CHARACTER, new Type(char.class, Kind.TEXT, Attribute::parseCharacter));

    final Field<?> field;
    final List<String> defaults;

    private final AttributeDefinition definition;
    private final Type type;
    private final Map<String, String> options = new LinkedHashMap<>();

    private record Type(Class<?> element, Kind kind, Function<String, Object> parser) {}

    Attribute(AttributeDefinition definition, boolean required) {
        this.definition = definition;
        type = TYPES.getOrDefault(definition.getType(), TEXT);
        defaults = Values.spell(requireNonNullElse(definition.getDefaultValue(), new String[0]));
        String[] values = requireNonNullElse(definition.getOptionValues(), new String[0]);
        String[] labels = requireNonNullElse(definition.getOptionLabels(), values);
        for (int i = 0; i < values.length; i++) {
            options.put(values[i], labels[i] == null || labels[i].isEmpty() ? values[i] : labels[i]);
        }
        Control control = options.isEmpty() || type.kind == Kind.PASSWORD
                ? Control.of(type.kind)
                : new Control(Kind.CHOICE, options, false);
        String label = requireNonNullElse(definition.getName(), "");
        Field<Object> one = Field.of(
                        definition.getID(), label.isBlank() ? definition.getID() : label, control, this::parse)
                .withHelp(requireNonNullElse(definition.getDescription(), ""));
        int most = (int) Math.min(Integer.MAX_VALUE, Math.abs((long) definition.getCardinality()));
        Field<?> all = most == 0 ? one : one.several(most);
        field = required ? all.required() : all;
    }

    /** What to store for checked texts. Nothing is stored for an empty field, unless that would bring back a default that can be overridden. */
    Optional<Object> property(List<String> texts) {
        int cardinality = definition.getCardinality();
        if (texts.isEmpty() && (defaults.isEmpty() || (cardinality == 0 && type.element != String.class))) {
            return Optional.empty();
        }
        List<Object> values = texts.stream().map(type.parser).toList();
        if (cardinality == 0) {
            return Optional.of(values.isEmpty() ? "" : values.get(0));
        } else if (cardinality < 0) {
            return Optional.of(new ArrayList<>(values));
        }
        Object array = Array.newInstance(type.element, values.size());
        for (int i = 0; i < values.size(); i++) {
            Array.set(array, i, values.get(i));
        }
        return Optional.of(array);
    }

    /** Metatype does not tell an attribute's minimum and maximum; only whether a value is within them. */
    private Object parse(String text) {
        if (!options.isEmpty() && !options.containsKey(text)) {
            throw new IllegalArgumentException("must be one of the choices");
        }
        Object value = type.parser.apply(text);
        String plain = options.isEmpty() ? value.toString() : text;
        String problem =
                definition.validate(definition.getCardinality() == 0 ? plain : plain.replaceAll("[\\\\, ]", "\\\\$0"));
        if (problem != null && !problem.isEmpty()) {
            // The reason may quote the value.
            throw new IllegalArgumentException(
                    type.kind == Kind.PASSWORD ? "is not allowed" : "is not allowed: " + problem);
        }
        return value;
    }

    private static double parseDecimal(String text, double largest) {
        double number = text.strip().matches("[-+]?([0-9]++\\.?[0-9]*+|\\.[0-9]++)([eE][-+]?[0-9]++)?")
                ? Double.parseDouble(text)
                : Double.NaN;
        if (Double.isNaN(number) || Double.isInfinite(number) || Math.abs(number) > largest) {
            throw new IllegalArgumentException("must be a number, such as 2.5");
        }
        return number;
    }

    private static char parseCharacter(String text) {
        if (text.length() != 1) {
            throw new IllegalArgumentException("must be one character");
        }
        return text.charAt(0);
    }
}
