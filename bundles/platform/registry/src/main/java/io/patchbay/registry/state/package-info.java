/** Tables of transitions, in which the other packages declare their state machines. */
@NullMarked
package io.patchbay.registry.state;

import org.jspecify.annotations.NullMarked;
