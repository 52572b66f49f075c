package io.patchbay.registry.relay;

/** What becomes of a client that wants an endpoint which others may be using. */
enum Admission {
    NOW,
    /** Those before it are leaving, or the endpoint is about to open again. */
    SOON,
    /** Another client has it, and shows no sign of leaving. */
    IN_USE,
    /** The endpoint cannot be opened. */
    NOT_OPEN
}
