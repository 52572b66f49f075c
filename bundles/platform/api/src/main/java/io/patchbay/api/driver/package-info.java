/**
 * What a driver implements. Register a {@link io.patchbay.api.driver.Driver} service; it makes a {@link
 * io.patchbay.api.driver.Stage} for each chain that names its kind.
 *
 * <pre>
 *   channel or route         read ^   | write
 *   layer                         |   v
 *   layer                         |   v        each reaches the next through context.below()
 *   endpoint                      |   v
 *   socket, file, device...
 * </pre>
 *
 * <p><b>A stage never waits.</b> All stages of a chain run on one loop, one call at a time, so they need no locks. A
 * stage that cannot go on answers {@code NOT_NOW} and asks its context to be called again.
 *
 * <p><b>A stage owns nothing that matters.</b> Held bytes, sockets and positions live in its context, which belongs to
 * the registry. To change the options or the code, the registry drops the stage and makes another on the same context.
 */
@Export
@Version("1.1.0")
@NullMarked
package io.patchbay.api.driver;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
