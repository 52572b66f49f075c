/**
 * For the {@code serial} driver: the open port, which must outlive that bundle. Programs need nothing here.
 *
 * <p>A {@link io.patchbay.api.serial.driver.Port} is opened and closed on its chain's loop. Whatever declares an
 * {@link java.io.IOException} blocks, and is for a worker or a pump.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api.serial.driver;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
