/**
 * The registry without OSGi, for tests and plain programs. In a container, use the services {@link
 * io.patchbay.api.Channels}, {@link io.patchbay.api.admin.Relays} and {@link io.patchbay.api.admin.DriverAdmin}.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.registry;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
