/**
 * File I/O that never waits, for drivers that read or write files.
 *
 * <p>A {@link io.patchbay.api.file.driver.FileLink} is used on its chain's loop only, and hands all that blocks to
 * other threads.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api.file.driver;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
