package io.patchbay.itest.matrix;

/** What becomes of a cell. */
enum Verdict {
    /** Its data arrives whole in each direction that it has, and it ends cleanly. */
    CARRIED,
    /** It is refused before anything opens, with the reason. */
    REFUSED,
    /** Its layer waits for a text that the endpoint never says. It fails to open, names the layer, and passes no data. */
    UNANSWERED
}
