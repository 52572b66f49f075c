/**
 * Open chains.
 *
 * <h2>The way of a buffer</h2>
 *
 * <pre>
 *          owner: a channel, or a flow of a route
 *            write |    ^ read
 *  Pipeline        v    |      leftovers: bytes that the stages have not taken yet, or that were read ahead
 *   |            Slot(delay)   layers: they stay, with what they hold, when the base is reopened or replaced
 *   |              |    ^
 *   +- Base        v    |  &lt;-- RetiringBase: an earlier base. It is finished, and what it still gives is read first
 *       |        Slot(tls)     the topmost layer with a handshake
 *       |          |    ^
 *       +------- Slot(tcp)     the endpoint
 * </pre>
 *
 * One buffer is lent all the way down, or filled all the way up, within a single call. A stage that keeps bytes copies them into
 * a backlog of its slot. A slot guards the stage in it: no exception gets past, and a failure shows to the stages above as the
 * end of the stream, so that they deliver what they hold before the owner is told.
 *
 * <h2>Who owns what</h2>
 *
 * Each class writes only its own fields, and knows only classes further down this list. What must travel upward goes through
 * the interfaces {@code SlotHost} and {@code ChainUse}.
 *
 * <ul>
 *   <li>{@code ChainOwner}: a task that holds chains, and that changes of driver visit
 *   <li>{@code Pipeline}: whether the chain is open, and the plan in force
 *   <li>{@code Layers}: the layers above the base, the leftovers, and edits of those, with {@code LayerChange}
 *   <li>{@code Base}: opening, reopening and replacing the endpoint and its handshakes, with {@code OpeningAttempts} and {@code Unwritten}
 *   <li>{@code RetiringBase}: seeing an earlier base off
 *   <li>{@code Directions}: the state of the input and of the output, and the first failure
 *   <li>{@code SlotStack} and {@code Slot}: calls into stages, and how each stage has ended
 *   <li>{@code StageSwapper}: which stage is in a slot
 *   <li>{@code SlotContext}: what passes from one stage to the next
 *   <li>{@code ChainEnvironment}: the task, and the counts that all slots of a chain add to
 * </ul>
 *
 * <h2>Threads</h2>
 *
 * A chain belongs to one loop, and everything here is called on that loop unless it says otherwise; so there are no locks. Other
 * threads may use {@code Engine}, and may ask for a turn. Nothing here waits: work that blocks is an {@code OffloadedJob}.
 *
 * <p>In a turn the owner advances each chain from its endpoint up, and then reads and writes its top. Whatever may let something
 * else go on calls {@code ChainTask.moved}, which makes another round. Whoever returns without having moved must have asked for a
 * later turn, by a timer, a socket or a waker; a timer holds for one turn only.
 *
 * <p>A pitfall: a failure is reported while the failing stage's callers are still on the stack. So nothing is closed at that
 * moment but the stage itself. The rest of its base is moved aside, and is closed in the next round.
 */
@NullMarked
package io.patchbay.registry.chain;

import org.jspecify.annotations.NullMarked;
