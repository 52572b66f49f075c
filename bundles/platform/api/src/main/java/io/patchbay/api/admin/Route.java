package io.patchbay.api.admin;

import io.patchbay.api.Chain;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Spelling;
import io.patchbay.api.driver.Units;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Two chains to join, and how. Each method that changes something returns a new route.
 *
 * <p>A value in either chain may contain {@code ${env:NAME}}, which is replaced by that environment variable when the
 * stage is made and nowhere else.
 */
public final class Route {
    /** The keys of a route's configuration. */
    public static final List<String> KEYS =
            List.of("from", "to", "max-connections", "idle-timeout", "reopen", "share", "unclaimed");

    /** The connection limit of a route that sets none. */
    public static final int DEFAULT_MAX_CONNECTIONS = 10_000;

    /** How the connections of a listener share what is behind it. */
    public enum Share {
        /** Each gets its own {@code to}. */
        NONE,
        /** All write to one {@code to}, and each gets all that it says. */
        ALL,
        /** One at a time has the one {@code to}; others are refused. */
        EXCLUSIVE,
        /** One at a time has the one {@code to}; a newcomer takes it over. */
        TAKEOVER
    }

    /** What becomes of data that the endpoint behind a listener gives while no client is there to take it. */
    public enum Unclaimed {
        /** It waits for the next client. */
        KEEP,
        /** It is discarded, so that a client gets only what is said after it came. */
        DROP
    }

    private Chain from;
    private Chain to;
    private int maxConnections = DEFAULT_MAX_CONNECTIONS;
    private @Nullable Duration idleTimeout;
    private boolean reopen;
    private Share share = Share.NONE;
    private Unclaimed unclaimed = Unclaimed.KEEP;
    private boolean once;

    /** A route with default settings. */
    public Route(Chain from, Chain to) {
        this.from = from;
        this.to = to;
    }

    /**
     * Reads a route from its configuration, whose keys ignore case.
     *
     * @throws ChannelException with {@link ErrorCode#BAD_PARAMETER}; its {@link ChannelException#place} starts with
     *     the key at fault
     */
    public static Route parse(Map<String, String> settings) throws ChannelException {
        Map<String, String> values = new HashMap<>();
        for (Map.Entry<String, String> setting : settings.entrySet()) {
            String key = setting.getKey().toLowerCase(Locale.ROOT);
            if (!KEYS.contains(key)) {
                throw mistake(key, Spelling.unknown("key", setting.getKey(), KEYS));
            } else if (values.put(key, setting.getValue()) != null) {
                throw mistake(key, "this key is given twice");
            }
        }
        Route route = new Route(chain("from", values), chain("to", values));
        for (Map.Entry<String, String> setting : values.entrySet()) {
            try {
                route = route.with(setting.getKey(), setting.getValue().strip());
            } catch (IllegalArgumentException e) {
                throw mistake(setting.getKey(), String.valueOf(e.getMessage()));
            }
        }
        return route;
    }

    /** The configuration that {@link #parse} reads back, without the keys that have their defaults. */
    public Map<String, String> toSettings() {
        Map<String, String> settings = new LinkedHashMap<>();
        settings.put("from", from.toString());
        settings.put("to", to.toString());
        if (maxConnections != DEFAULT_MAX_CONNECTIONS) {
            settings.put("max-connections", Integer.toString(maxConnections));
        }
        idleTimeout().ifPresent(timeout -> settings.put("idle-timeout", Units.format(timeout)));
        if (reopen) {
            settings.put("reopen", "on");
        }
        if (share != Share.NONE) {
            settings.put("share", share.name().toLowerCase(Locale.ROOT));
        }
        if (unclaimed != Unclaimed.KEEP) {
            settings.put("unclaimed", unclaimed.name().toLowerCase(Locale.ROOT));
        }
        return settings;
    }

    /** The chain that may listen. */
    public Chain from() {
        return from;
    }

    /** The other chain. */
    public Chain to() {
        return to;
    }

    /** The most connections at a time. Further ones wait in the listener's backlog. */
    public int maxConnections() {
        return maxConnections;
    }

    /** How long a connection may move no byte before it is closed. */
    public Optional<Duration> idleTimeout() {
        return Optional.ofNullable(idleTimeout);
    }

    /** Whether an endpoint that ends or fails is opened again while the other side stays connected. */
    public boolean reopens() {
        return reopen;
    }

    /** See {@link Share}. */
    public Share share() {
        return share;
    }

    /** See {@link Unclaimed}. */
    public Unclaimed unclaimed() {
        return unclaimed;
    }

    /** Whether a listening route takes one connection and is then done. This is not part of a configuration. */
    public boolean isOnce() {
        return once;
    }

    /** This route between other chains. */
    public Route withChains(Chain newFrom, Chain newTo) {
        return changed(copy -> {
            copy.from = newFrom;
            copy.to = newTo;
        });
    }

    /** See {@link #maxConnections}; from 1 to 1,000,000. */
    public Route withMaxConnections(long most) {
        if (most < 1 || most > 1_000_000) {
            throw new IllegalArgumentException("it must be from 1 to 1000000");
        }
        return changed(copy -> copy.maxConnections = (int) most);
    }

    /** See {@link #idleTimeout}; null for none. */
    public Route withIdleTimeout(@Nullable Duration timeout) {
        if (timeout != null && timeout.compareTo(Duration.ZERO) <= 0) {
            throw new IllegalArgumentException("it must be more than zero, or off");
        }
        return changed(copy -> copy.idleTimeout = timeout);
    }

    /** See {@link #reopens}. */
    public Route withReopen(boolean on) {
        return changed(copy -> copy.reopen = on);
    }

    /** See {@link Share}. */
    public Route withShare(Share how) {
        return changed(copy -> copy.share = how);
    }

    /** See {@link Unclaimed}. */
    public Route withUnclaimed(Unclaimed what) {
        return changed(copy -> copy.unclaimed = what);
    }

    /** See {@link #isOnce}. */
    public Route withOnce() {
        return changed(copy -> copy.once = true);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Route that && once == that.once && toSettings().equals(that.toSettings());
    }

    @Override
    public int hashCode() {
        return toSettings().hashCode();
    }

    /** Its settings. Secrets that were written into a chain are not hidden. */
    @Override
    public String toString() {
        return toSettings().toString();
    }

    private Route with(String key, String value) {
        return switch (key) {
            case "max-connections" -> withMaxConnections(Units.number(value));
            case "idle-timeout" ->
                withIdleTimeout(value.isEmpty() || value.equalsIgnoreCase("off") ? null : Units.duration(value));
            case "reopen" -> withReopen(Units.flag(value));
            case "share" -> withShare(Units.choice(Share.class, value));
            case "unclaimed" -> withUnclaimed(Units.choice(Unclaimed.class, value));
            default -> this;
        };
    }

    private Route changed(Consumer<Route> change) {
        Route copy = new Route(from, to);
        copy.maxConnections = maxConnections;
        copy.idleTimeout = idleTimeout;
        copy.reopen = reopen;
        copy.share = share;
        copy.unclaimed = unclaimed;
        copy.once = once;
        change.accept(copy);
        return copy;
    }

    private static Chain chain(String key, Map<String, String> values) throws ChannelException {
        String text = values.get(key);
        if (text == null) {
            throw mistake(key, "this key is missing; a route needs from and to");
        }
        try {
            return Chain.parse(text);
        } catch (ChannelException e) {
            throw e.at(key + ", " + e.place());
        }
    }

    private static ChannelException mistake(String key, String reason) {
        return new ChannelException(ErrorCode.BAD_PARAMETER, reason).at(key);
    }
}
