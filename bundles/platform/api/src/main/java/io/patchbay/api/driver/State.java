package io.patchbay.api.driver;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Named values that outlive a stage and its bundle. Names and types are a contract between the builds of a driver, and
 * between the drivers of a kind. Names that start with {@code io.patchbay.} are kept for the API's own classes.
 *
 * <p>A value must be of a type from the JDK or an API bundle, and so must everything inside it: an object of a driver's
 * own class would pin its class loader, and its successor could not use it. When the chain closes, values that are
 * {@link AutoCloseable} are closed. All methods are thread-safe.
 */
public final class State {
    private static final Object[] EMPTY = {};

    /** Names and values in turn. There are few, and there is one of these for each stage of each connection. */
    private volatile Object[] entries = EMPTY;

    /** An empty state. */
    public State() {}

    /**
     * The value of that name.
     *
     * @throws ClassCastException if it is of another type, which makes a successor fail and its predecessor return
     */
    public <T> Optional<T> find(String name, Class<T> type) {
        Object[] all = entries;
        int index = indexOf(all, name);
        return index < 0 ? Optional.empty() : Optional.of(type.cast(all[index + 1]));
    }

    /** The value of that name, which is made and put first if there is none. */
    public synchronized <T> T get(String name, Class<T> type, Supplier<T> initial) {
        return find(name, type).orElseGet(() -> {
            T value = initial.get();
            put(name, value);
            return value;
        });
    }

    /** Sets a value, without closing the one that it replaces. */
    public synchronized State put(String name, Object value) {
        int index = indexOf(entries, name);
        Object[] all = Arrays.copyOf(entries, entries.length + (index < 0 ? 2 : 0));
        int place = index < 0 ? entries.length : index;
        all[place] = name;
        all[place + 1] = value;
        entries = all;
        return this;
    }

    /** Takes a value out, without closing it. */
    public synchronized void remove(String name) {
        int index = indexOf(entries, name);
        if (index >= 0) {
            Object[] all = Arrays.copyOf(entries, entries.length - 2);
            System.arraycopy(entries, index + 2, all, index, all.length - index);
            entries = all;
        }
    }

    /** A state with the same values, which from now on changes by itself. */
    public State copy() {
        State copy = new State();
        copy.entries = entries;
        return copy;
    }

    /** The values by name, as they are now. */
    public Map<String, Object> toMap() {
        Object[] all = entries;
        Map<String, Object> map = new LinkedHashMap<>();
        for (int i = 0; i < all.length; i += 2) {
            map.put((String) all[i], all[i + 1]);
        }
        return map;
    }

    private static int indexOf(Object[] all, String name) {
        for (int i = 0; i < all.length; i += 2) {
            if (all[i].equals(name)) {
                return i;
            }
        }
        return -1;
    }
}
