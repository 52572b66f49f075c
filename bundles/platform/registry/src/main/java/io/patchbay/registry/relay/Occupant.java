package io.patchbay.registry.relay;

import io.patchbay.registry.plan.Plan;

/** What has an endpoint open that the next client needs: a shared endpoint, or a connection whose {@code to} opens only once. */
interface Occupant {
    boolean hasEnded();

    /** The plan of its {@code to}, as that is open. */
    Plan target();

    /** Another client wants the endpoint. Has those who have said goodbye give way. */
    Admission makeRoom();

    /** Whether a client has said goodbye, and would give way. The route gets a turn when this becomes true. */
    boolean canMakeRoom();
}
