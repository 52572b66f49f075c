package io.patchbay.itest.release;

import io.patchbay.api.Kind;
import io.patchbay.api.admin.Route;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.registry.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/**
 * What a stored route relies on, as one sentence for each fact. It is loaded beside the jars of the distribution that it
 * describes, so it may use only what the first release has.
 */
public final class Declared implements Callable<List<String>> {
    /** In a fact that a later release may drop, but may not add to a kind. */
    static final String REQUIRES = " requires ";

    private final List<String> driverClasses;
    private final List<String> facts = new ArrayList<>();

    public Declared(List<String> driverClasses) {
        this.driverClasses = driverClasses;
    }

    @Override
    public List<String> call() throws Exception {
        for (String name : driverClasses) {
            Declaration declared = Class.forName(name)
                    .asSubclass(Driver.class)
                    .getConstructor()
                    .newInstance()
                    .declaration();
            addKind(declared.describe(List.of(declared.driver())));
        }
        Route.KEYS.forEach(key -> facts.add("a route has the key " + key));
        Route route = Route.parse(Map.of("from", "echo", "to", "echo"));
        addDefault("a route's max-connections", route.maxConnections());
        addDefault("a route's idle-timeout", route.idleTimeout());
        addDefault("a route's reopen", route.reopens());
        addDefault("a route's share", route.share());
        Limits limits = Limits.defaults();
        addDefault("the registry's driver-wait", limits.driverWait());
        addDefault("the registry's drain-time", limits.drainTime());
        addDefault("the registry's grace", limits.grace());
        addDefault("the registry's held-limit", limits.heldLimit());
        return facts;
    }

    private void addKind(Kind kind) {
        String driver = kind.name() + " (driver " + kind.drivers().get(0) + ")";
        facts.add(driver + " exists");
        facts.add(driver + " has the role " + kind.role());
        kind.argument().ifPresent(argument -> addParameter(driver, "the argument " + argument.name(), argument));
        kind.options().forEach(option -> addParameter(driver, "the option " + option.name(), option));
    }

    private void addParameter(String driver, String name, Kind.Parameter parameter) {
        String what = name + " of " + driver;
        facts.add(what + " exists");
        if (parameter.required()) {
            facts.add(driver + REQUIRES + name);
        } else {
            addDefault(what, parameter.defaultValue().orElse("unset"));
        }
        if (parameter.secret()) {
            facts.add(what + " is secret");
        }
        // A type lists its choices between bars, and writes the forms of other values in capitals.
        for (String choice : parameter.type().split("\\|", -1)) {
            if (choice.matches("[a-z0-9.-]+")) {
                facts.add(what + " may be " + choice);
            }
        }
    }

    private void addDefault(String what, Object value) {
        facts.add(what + " is by default " + value);
    }
}
