package io.patchbay.console;

import io.patchbay.api.Channels;
import io.patchbay.api.Kind;
import io.patchbay.api.admin.DriverStatus;
import io.patchbay.api.driver.Spelling;
import io.patchbay.console.protocol.CommandFailure;
import io.patchbay.console.protocol.Printable;
import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** What {@code kinds} prints, all of it from the drivers' declarations. */
record KindsReport(Channels channels, List<DriverStatus> drivers) {
    String all() {
        Table table = new Table().row("KIND", "ROLE", "DRIVERS", "WHAT IT DOES");
        for (Kind kind : channels.kinds()) {
            table.row(
                    synopsis(kind),
                    kind.role().name().toLowerCase(Locale.ROOT),
                    String.join(", ", kind.drivers()),
                    kind.help());
        }
        return table.toString();
    }

    String one(String name) throws CommandFailure {
        List<Kind> kinds = channels.kinds();
        List<DriverStatus> own = drivers.stream()
                .filter(driver -> driver.kind().equalsIgnoreCase(name))
                .toList();
        Kind kind = kinds.stream()
                .filter(candidate -> candidate.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> CommandFailure.failed(
                        own.isEmpty()
                                ? Spelling.unknown(
                                        "kind",
                                        name,
                                        kinds.stream().map(Kind::name).toList())
                                : name + ": " + own.get(0).reason()));
        Table parameters = new Table();
        kind.argument().ifPresent(argument -> parameters.row("", argument.type(), describe(argument)));
        kind.options().forEach(option -> parameters.row("", option.name() + "=" + option.type(), describe(option)));
        Table driverTable = new Table();
        own.forEach(driver -> driverTable.row("", driver.driver(), driver.bundle(), driver.version(), driver.reason()));
        return Printable.of(synopsis(kind) + (kind.options().isEmpty() ? "" : " [option=value]...")) + "\n"
                + Printable.of(kind.help()) + "\n"
                + section("Takes", parameters)
                + (kind.options().stream().anyMatch(Kind.Parameter::live)
                        ? "\nAn edit of live options is applied to the open endpoint, without opening it again.\n"
                        : "")
                + section("Drivers", driverTable)
                + section("Devices", devicesOf(kind));
    }

    private Table devicesOf(Kind kind) {
        Table table = new Table();
        try {
            channels.devices(kind.name()).forEach(device -> table.row("", device));
        } catch (IOException e) {
            table.row("", "cannot be listed: " + e.getMessage());
        }
        return table;
    }

    private static String section(String title, Table table) {
        String text = table.toString();
        return text.isEmpty() ? "" : "\n" + title + ":\n" + text;
    }

    private static String synopsis(Kind kind) {
        return kind.name()
                + kind.argument()
                        .map(argument -> argument.required() ? " " + argument.type() : " [" + argument.type() + "]")
                        .orElse("");
    }

    private static String describe(Kind.Parameter parameter) {
        return parameter.help()
                + parameter
                        .defaultValue()
                        .map(value -> " Default: " + value + ".")
                        .orElse("")
                + (parameter.required() ? " Required." : "")
                + (parameter.live() ? " Live." : "");
    }
}
