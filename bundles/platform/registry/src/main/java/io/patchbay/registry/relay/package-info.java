/**
 * Running routes.
 *
 * <pre>
 *  RunningRoute                      the plan in force, and status
 *   +- DirectMode                    no listener: runs one connection, and another when an edit calls for that
 *   |   +- DirectConnection
 *   +- ListeningMode                 RouteListeners accept; WaitingClients queue for an endpoint that is taken
 *       +- AcceptedConnection ...    each with its own to
 *       +- SharedEndpoint            one to, and a SharedClient for each connection
 * </pre>
 *
 * <h2>The way of a buffer</h2>
 *
 * <pre>
 *  from --read--&gt; the loop's scratch buffer --write--&gt; to        the inward Flow
 *  from &lt;-write-- the loop's scratch buffer &lt;--read-- to         the outward Flow
 * </pre>
 *
 * A flow reads into the buffer that its loop lends it, and writes straight out of that. Only what the other chain does not take is
 * copied, into that chain's leftovers, and the flow reads no more until those are gone. That is all the push-back there is.
 *
 * <h2>States</h2>
 *
 * {@code RunningRoute}, {@code DirectMode}, {@code RouteListeners}, {@code Connection}, {@code SharedEndpoint}, {@code SharedClient}
 * and {@code Flow} each declare their states, with a table of transitions, at the top of the file. Each class writes only its own
 * fields, and knows only classes below it in the drawing.
 *
 * <h2>Threads</h2>
 *
 * A route lives on one loop, with its listeners, its shared endpoint, and a connection that is the only one at a time. The route
 * calls those directly. Any other connection has the loop that was least busy, and the route reaches it only through {@code
 * Loop.execute}. What connections tell their route goes into the {@code RouteRecord}, which is thread-safe. The methods of {@code
 * Relay} may be called on any thread but a loop, and wait for loops, never for traffic.
 */
@NullMarked
package io.patchbay.registry.relay;

import org.jspecify.annotations.NullMarked;
