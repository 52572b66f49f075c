/**
 * Running routes and managing drivers: what the command line is built on. Every service here is thread-safe, and no
 * call waits on traffic.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api.admin;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
