package io.patchbay.itest.matrix;

/** The process that an endpoint's cells need. */
enum Host {
    /** Any. */
    PLAIN(16),
    /** One in a network namespace that has a veth pair, {@code nearN} and {@code farN}, for each worker N. */
    NAMESPACE(8),
    /** One whose default sound device is a sound server's. Java Sound finds no other device, so the cells take turns. */
    SOUND_SERVER(1);

    /** How many cells run at a time. */
    final int workers;

    Host(int workers) {
        this.workers = workers;
    }
}
