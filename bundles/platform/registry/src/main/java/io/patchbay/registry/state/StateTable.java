package io.patchbay.registry.state;

import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/**
 * The transitions of a state machine, written as a grid with a row for each state and a column for each event.
 *
 * <pre>
 *            PUSH    COIN
 * LOCKED     -       UNLOCKED
 * UNLOCKED   LOCKED  .
 * </pre>
 *
 * A cell names the next state. A dot means that the state stays, and a dash that the event cannot happen in it.
 */
public final class StateTable<S extends Enum<S>, E extends Enum<E>> {
    private final int columns;
    private final List<@Nullable S> cells;

    private StateTable(int columns, List<@Nullable S> cells) {
        this.columns = columns;
        this.cells = cells;
    }

    /** Reads a grid, which must have every state and every event in the order of their declarations. */
    public static <S extends Enum<S>, E extends Enum<E>> StateTable<S, E> of(
            Class<S> states, Class<E> events, String grid) {
        StringTokenizer words = new StringTokenizer(grid);
        E[] columns = events.getEnumConstants();
        for (E event : columns) {
            expect(event, words.nextToken());
        }
        List<@Nullable S> cells = new ArrayList<>();
        for (S state : states.getEnumConstants()) {
            expect(state, words.nextToken());
            for (int i = 0; i < columns.length; i++) {
                String cell = words.nextToken();
                cells.add(cell.equals("-") ? null : cell.equals(".") ? state : Enum.valueOf(states, cell));
            }
        }
        if (words.hasMoreTokens()) {
            throw new IllegalArgumentException("the grid of " + states.getName() + " has too many cells");
        }
        return new StateTable<>(columns.length, cells);
    }

    /**
     * The state that follows.
     *
     * @throws IllegalStateException if the table says that this cannot happen
     */
    @SuppressWarnings("EnumOrdinal") // The grid was checked against this order.
    public S next(S state, E event) {
        S next = cells.get(state.ordinal() * columns + event.ordinal());
        if (next == null) {
            throw new IllegalStateException(event + " cannot happen in " + state + " of "
                    + state.getDeclaringClass().getName());
        }
        return next;
    }

    private static void expect(Enum<?> wanted, String found) {
        if (!wanted.name().equals(found)) {
            throw new IllegalArgumentException("the grid has " + found + " where " + wanted + " belongs");
        }
    }
}
