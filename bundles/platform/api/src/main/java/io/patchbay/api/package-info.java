/**
 * Channels: one way to read and write over any chain.
 *
 * <p>Start at {@link io.patchbay.api.Channels}, which opens a {@link io.patchbay.api.Chain} and returns a {@link
 * io.patchbay.api.Channel}. Everything here but a {@link io.patchbay.api.Selection} is thread-safe. It is not for the
 * loops, the threads that run stages: there, a call that might wait throws {@link java.lang.IllegalStateException}.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
