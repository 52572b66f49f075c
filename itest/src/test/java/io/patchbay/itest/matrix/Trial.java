package io.patchbay.itest.matrix;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.Framing;
import io.patchbay.api.Kind;
import io.patchbay.api.Listener;
import io.patchbay.api.StageSpec;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.admin.RouteStatus.State;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.net.SocketView;
import io.patchbay.itest.harness.Await;
import io.patchbay.itest.harness.Outcome;
import io.patchbay.itest.matrix.LayerFixture.Effect;
import io.patchbay.registry.Registry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.Executable;

/**
 * One run of one cell. The test holds the chain's <i>near</i> end, which is the channel itself, or in a route a {@code memory}
 * channel to the other side. What lies beyond the endpoint, its <i>far</i> end, is the fixture's business.
 */
final class Trial implements AutoCloseable {
    private static final Pattern LISTENING = Pattern.compile("listening on ([^ ;]+)");

    private final Cell cell;
    private final Path folder;
    private final Path keys;
    private final int worker;
    private final Deque<AutoCloseable> resources = new ArrayDeque<>();
    private Registry registry;
    private Framing framing;
    private Relay relay;
    private Listener listener;
    private Future<Channel> opening;
    private Channel near;
    private int batches;
    private boolean stopped;

    /** The bytes of numbered data that have passed the layer in the directions to which it applies. */
    private long passed;

    Trial(Cell cell, Registry registry, Path folder, Path keys, int worker) {
        this.cell = cell;
        this.registry = registry;
        this.folder = folder;
        this.keys = keys;
        this.worker = worker;
    }

    /** Runs the cell, and fails unless it does what the rules say. */
    Verdict run() throws Exception {
        EndpointFixture.Prepared prepared = cell.endpoint().fixture().setup().prepare(this);
        StageSpec endpoint = stage(prepared.stage(), cell.endpoint().mode());
        Chain chain = Chain.of(
                endpoint,
                stage(cell.layer().fixture().stage().apply(this), cell.layer().form()));
        Driver driver = cell.endpoint().driver();
        Shape shape = driver.shape(driver.declaration().read(endpoint));
        framing = shape.framing().orElse(Framing.STREAM);
        List<String> refusals = cell.refusals(shape);
        if (!refusals.isEmpty()) {
            assertRefused(chain, refusals);
            return Verdict.REFUSED;
        }
        start(chain);
        if (!cell.isAnswered()) {
            assertUnanswered();
            return Verdict.UNANSWERED;
        }
        prepared.exchange().run();
        if (cell.layer().fixture().effect() == Effect.COPIES) {
            assertCopied();
        }
        return Verdict.CARRIED;
    }

    Cell cell() {
        return cell;
    }

    /** A path in the cell's own folder. */
    Path file(String name) {
        return folder.resolve(name);
    }

    /** A file for the layer. It outlasts the cell's folder, since a layer may still be creating it when the cell is over. */
    Path copy() {
        return folder.resolveSibling(folder.getFileName() + ".copy");
    }

    /** The folder of {@code ca.crt}, and of {@code server.pem} for localhost. */
    Path keys() {
        return keys;
    }

    /** A number that no other cell has while this one runs, below {@link Host#workers}. */
    int worker() {
        return worker;
    }

    /** Has something closed when the cell is over. */
    <T extends AutoCloseable> T closing(T resource) {
        resources.push(resource);
        return resource;
    }

    /** Runs the cell in a registry of its own, where this driver stands for the endpoint's. */
    void isolate(Driver driver) throws Exception {
        registry = closing(Registry.start(1, Map.of()));
        OneWayMemory.install(
                Matrix.drivers().stream()
                        .filter(shipped -> shipped.declaration().role() == Kind.Role.LAYER
                                || shipped.declaration().kind().equals("memory"))
                        .toList(),
                registry);
        registry.add(driver);
    }

    Registry registry() {
        return registry;
    }

    /** Opens a channel for the test's own use. */
    Channel open(String chain) throws IOException {
        return own(registry.open(chain));
    }

    /** Limits the waits on a channel, and has it aborted when the cell is over. */
    Channel own(Channel channel) {
        channel.setReadTimeout(Await.LIMIT);
        channel.setWriteTimeout(Await.LIMIT);
        resources.push(channel::abort);
        return channel;
    }

    /** A {@code memory} endpoint that carries what the cell's does. */
    String memory(String name) {
        return "memory " + file(name) + (framing == Framing.PACKETS ? " packet=1KiB" : "");
    }

    /** New data for the chain. */
    Numbered data(int size) {
        return Numbered.of(framing, ++batches, size);
    }

    /** Where the chain listens. */
    String address() throws Exception {
        if (listener != null) {
            return "127.0.0.1:" + Connected.portOf(listener.view(SocketView.class));
        }
        Matcher address = LISTENING.matcher(
                await("it listens", status -> status.state() == State.UP).reason());
        assertTrue(address.find());
        return address.group(1);
    }

    /** Waits until the chain listens. */
    void awaitListening() throws Exception {
        if (listener == null) {
            await("it listens", status -> status.state() == State.UP);
        }
    }

    /** Waits until a chain that does not listen has opened. */
    void awaitOpen() throws Exception {
        if (relay == null) {
            near();
        } else {
            await("it opens", status -> status.state() == State.UP);
        }
    }

    /** Whether the cell's place uses that direction of the chain. */
    boolean uses(Direction way) {
        return cell.place().used.includes(way);
    }

    /** Whether the near end can be used without waiting. */
    boolean isOpen() {
        return relay == null ? opening.isDone() : relay.status().state() != State.WAITING;
    }

    /** The near end. A channel is waited for, but a route need not have opened yet. */
    Channel near() throws Exception {
        if (near == null) {
            try {
                near = own(opening.get(Await.LIMIT.toSeconds(), TimeUnit.SECONDS));
            } catch (ExecutionException e) {
                throw e.getCause() instanceof Exception cause ? cause : e;
            }
        }
        return near;
    }

    /** Asserts that the near end reads this, which the far end has given. */
    void expect(Numbered data) throws Exception {
        data.through(cell.layer(), Direction.READ).expectFrom(near());
        passed += cell.layer().appliesTo(Direction.READ) ? data.bytes().length : 0;
    }

    /** Writes this at the near end, and returns what must reach the far end. */
    Numbered send(Numbered data) throws Exception {
        data.writeTo(near());
        passed += cell.layer().appliesTo(Direction.WRITE) ? data.bytes().length : 0;
        return data.through(cell.layer(), Direction.WRITE);
    }

    /** As {@link #send}, with the end right behind. */
    Numbered sendLast(Numbered data) throws Exception {
        Numbered due = send(data);
        near().shutdown(Direction.WRITE);
        return due;
    }

    /** Asserts that the near end reads the end next. */
    void expectEnd() throws Exception {
        assertEquals(Channel.END, near().read(ByteBuffer.allocate(2048)), "what the near end reads after the data");
    }

    /** Asserts that the channel closes cleanly, or that the route's connection ends by itself with no trouble. */
    void awaitCleanEnd() throws Exception {
        if (relay == null) {
            near().close(Await.LIMIT);
            return;
        }
        RouteStatus ended = cell.endpoint().listens()
                ? await("its connection closes", status -> status.connections() == 0)
                : await("it is done", status -> status.state() == State.DONE);
        assertEquals(0, ended.bytesDropped(), "bytes dropped");
        assertTrue(
                !cell.endpoint().listens() || LISTENING.matcher(ended.reason()).matches(), ended.reason());
        expectEnd();
    }

    /** For an endpoint that never ends by itself: asserts that it closes cleanly, and returns what the near end still reads. */
    byte[] stop() throws Exception {
        if (relay == null) {
            near().close(Await.LIMIT);
            return new byte[0];
        }
        assertEquals(State.UP, relay.status().state());
        stopped = true;
        Future<Void> closed = relay.stop();
        byte[] rest = near().inputStream().readAllBytes();
        near().shutdown(Direction.WRITE);
        closed.get(Await.LIMIT.toSeconds(), TimeUnit.SECONDS);
        return rest;
    }

    /** The route's status, if the cell has a route. */
    Optional<RouteStatus> status() {
        return Optional.ofNullable(relay).map(Relay::status);
    }

    @Override
    public void close() throws IOException {
        Future<Void> closed = relay == null ? CompletableFuture.completedFuture(null) : relay.stop();
        resources.add(() -> closed.get(Await.LIMIT.toSeconds(), TimeUnit.SECONDS));
        for (AutoCloseable resource : resources) {
            try {
                resource.close();
            } catch (Exception e) {
                throw new IOException("tidying up failed", e);
            }
        }
    }

    private void start(Chain chain) throws IOException {
        if (cell.place() != Place.CHANNEL) {
            near = open(memory("near"));
            relay = registry.start("cell", route(chain));
        } else if (cell.endpoint().listens()) {
            listener = closing(registry.listen(chain));
            opening = inBackground(listener::accept);
        } else {
            opening = inBackground(() -> registry.open(chain));
        }
    }

    private Route route(Chain chain) throws ChannelException {
        Chain other = Chain.parse(memory("near")
                + switch (cell.place().used) {
                    case READ -> " driver=write";
                    case WRITE -> " driver=read";
                    case BOTH -> "";
                });
        return cell.isFrom() ? new Route(chain, other) : new Route(other, chain);
    }

    private void assertRefused(Chain chain, List<String> reasons) throws IOException {
        Map<Path, Long> before = sizes();
        List<Executable> attempts = cell.place() == Place.CHANNEL
                ? List.of(
                        cell.endpoint().listens()
                                ? () -> closing(registry.listen(chain))
                                : () -> own(registry.open(chain)))
                : List.of(() -> registry.check(route(chain)), () -> relay = registry.start("cell", route(chain)));
        for (Executable attempt : attempts) {
            ChannelException refusal = assertThrows(ChannelException.class, attempt, "a refusal for " + reasons);
            assertTrue(
                    reasons.stream().anyMatch(refusal.reason()::contains), refusal.getMessage() + "; not " + reasons);
            assertEquals(ErrorCode.BAD_PARAMETER, refusal.code());
        }
        assertEquals(before, sizes(), "the files after a refusal");
        assertFalse(Files.exists(copy()), "the layer has made its file");
    }

    /** The end of the data waits for the copy. A close or a stop does not. */
    private void assertCopied() throws Exception {
        if (relay == null || stopped) {
            Await.until(passed + " bytes are copied", copy().toFile()::length, copied -> copied >= passed);
        }
        long copied = copy().toFile().length();
        assertTrue(copied >= passed, "at the end only " + copied + " of " + passed + " bytes had been copied");
    }

    private void assertUnanswered() throws Exception {
        String reason;
        if (relay == null) {
            reason = assertThrows(ChannelException.class, this::near).getMessage();
        } else {
            reason = Await.until("it fails", relay::status, status -> status.state() == State.FAILED)
                    .reason();
            assertEquals(0, relay.status().bytesIn() + relay.status().bytesOut(), "bytes carried");
        }
        Outcome.assertContains(reason, cell.layer().form().kind() + " ");
    }

    private RouteStatus await(String what, Predicate<RouteStatus> test) throws Exception {
        RouteStatus seen =
                Await.until(what, relay::status, status -> status.state() == State.FAILED || test.test(status));
        assertNotEquals(State.FAILED, seen.state(), seen.reason());
        return seen;
    }

    private Map<Path, Long> sizes() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.collect(
                    Collectors.toMap(file -> file, file -> file.toFile().length()));
        }
    }

    private static StageSpec stage(String text, StageSpec more) throws ChannelException {
        StageSpec stage = Chain.parse(text).endpoint();
        assertEquals(more.kind(), stage.kind(), "the kind of the fixture");
        for (Map.Entry<String, String> option : more.options().entrySet()) {
            stage = stage.with(option.getKey(), option.getValue());
        }
        return stage;
    }

    /** Opening waits for the handshake, in which the test's own thread plays the far end. */
    private static Future<Channel> inBackground(Callable<Channel> open) {
        FutureTask<Channel> task = new FutureTask<>(open);
        Thread thread = new Thread(task, "matrix-open");
        thread.setDaemon(true);
        thread.start();
        return task;
    }
}
