/**
 * What the drivers of the mail servers have in common: their options, logging in, and starting TLS. Stores and user checks may be
 * added to a driver from any thread. A server is a stage: it is called on a loop, one call at a time, and calls them only in work that
 * it offloads.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api.mail.driver;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
