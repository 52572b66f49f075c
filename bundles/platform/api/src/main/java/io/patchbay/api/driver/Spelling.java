package io.patchbay.api.driver;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;

/** Words for a name that is not known. */
public final class Spelling {
    private Spelling() {}

    /** Says that there is no such {@code what}, and gives the nearest valid name, or all of them if none is near. */
    public static String unknown(String what, String name, Collection<String> valid) {
        String start = "unknown " + what + " '" + name + "'";
        return nearest(name, valid)
                .map(nearest -> start + "; did you mean '" + nearest + "'?")
                .orElse(valid.isEmpty() ? start : start + "; choose from " + String.join(", ", new TreeSet<>(valid)));
    }

    /** The valid name that this may be a slip for. */
    public static Optional<String> nearest(String name, Collection<String> valid) {
        String folded = name.toLowerCase(Locale.ROOT);
        return valid.stream()
                .filter(other -> distance(folded, other) <= Math.max(1, (other.length() + 1) / 3)
                        || (folded.length() > 2 && other.startsWith(folded)))
                .min(Comparator.comparingInt((String other) -> distance(folded, other))
                        .thenComparing(other -> other));
    }

    /** Edits between two words, where swapping neighbours is one edit. */
    private static int distance(String a, String b) {
        int[][] edits = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    edits[i][j] = i + j;
                    continue;
                }
                int replace = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                edits[i][j] = Math.min(replace, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
                }
            }
        }
        return edits[a.length()][b.length()];
    }
}
