/**
 * Sockets: typed access to them, addresses and service names, and the parts that socket drivers have in common. The stages
 * and {@link io.patchbay.api.net.Lookup} belong to their loop; the rest is thread-safe.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api.net;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
