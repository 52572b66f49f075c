package io.patchbay.registry.relay;

/** What has an endpoint open that the next client needs: a shared endpoint, or a connection whose {@code to} has only one user at a time. It is on the route's loop. */
interface Occupant {
    /** Another client wants the endpoint. Has those who have said goodbye give way. */
    Admission makeRoom();

    /** Whether a client has said goodbye, and would give way. The route gets a turn when this becomes true. */
    boolean canMakeRoom();

    /** Has whatever is in the way of a newcomer make room, if it is a kind that can, and on the caller's loop. */
    static Admission makeRoom(JoinedChains holder) {
        if (!holder.loop().isCurrent()) {
            return Admission.IN_USE;
        }
        return holder instanceof Occupant occupant ? occupant.makeRoom() : Admission.SOON;
    }
}
