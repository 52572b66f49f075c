package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Channel;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.IndirectChannel;
import io.patchbay.api.Listener;
import io.patchbay.api.Readiness;
import io.patchbay.api.Selection;
import io.patchbay.api.net.SocketView;
import io.patchbay.testkit.Ends;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class SelectionTest extends CoreTest {
    @Test
    void givesNothingWhenTheTimeRunsOut() throws IOException {
        Channel silent = registry.open("echo");
        assertTrue(new Selection()
                .readable(silent)
                .failed(silent)
                .select(Duration.ofMillis(10))
                .isEmpty());
    }

    @Test
    void findsTheReadableOneAmongChannelsOfDifferentKinds() throws Exception {
        ServerSocket server = closing(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
        Channel socket = registry.open("tcp 127.0.0.1:" + server.getLocalPort() + " | delay 5ms");
        IndirectChannel indirect = new IndirectChannel();
        indirect.open(registry.open("echo"), IndirectChannel.Ownership.OWNED);
        Selection selection = new Selection().readable(pair("").near(), socket, indirect);

        Future<Selection> first = blocked(() -> selection.select(LONG));
        closing(server.accept()).getOutputStream().write('x');
        assertEquals(List.of(socket), first.get().get(Readiness.READABLE));
        assertEquals(1, socket.tryRead(ByteBuffer.allocate(9)));

        indirect.writeString("y");
        assertEquals(List.of(indirect), selection.select(LONG).get(Readiness.READABLE));
    }

    @Test
    void aFullChannelIsWritableAgainOnceItsPeerReads() throws Exception {
        Ends ends = pair("buffer=100B");
        Selection writable = new Selection().writable(ends.near());
        int written = 0;
        while (!writable.select(Duration.ZERO).isEmpty()) {
            int count = ends.near().tryWrite(ByteBuffer.allocate(50));
            assertTrue(count > 0, "a writable channel must take something");
            written += count;
        }
        Future<Selection> ready = blocked(() -> writable.select(LONG));
        ends.far().readExactly(written);
        assertEquals(List.of(ends.near()), ready.get().get(Readiness.WRITABLE));
    }

    @Test
    void aPeersAbortAndACloseAreFailuresButACleanEndIsNot() throws Exception {
        Ends aborted = pair("");
        Ends ended = pair("");
        ended.far().close();
        Future<Selection> ready = blocked(
                () -> new Selection().failed(ended.near(), aborted.near()).select(LONG));
        aborted.far().abort();
        assertEquals(List.of(aborted.near()), ready.get().get(Readiness.FAILED));
        assertEquals(
                List.of(ended.far()),
                new Selection().failed(ended.far()).select(LONG).get(Readiness.FAILED));
    }

    @Test
    void oneThreadServesTwoListenersAndAClient() throws Exception {
        Listener idle = registry.listen("tcp-listen 0");
        Listener called = registry.listen("tcp-listen 0");
        Selection selection = new Selection().acceptable(idle, called);
        assertTrue(selection.select(Duration.ZERO).isEmpty());

        Future<Selection> ready = blocked(selection::select);
        Channel client = dial(called);
        assertEquals(List.of(called), ready.get().listeners());
        assertEquals(List.of(called), selection.select(Duration.ZERO).listeners());
        Channel served = called.accept(Duration.ZERO);

        client.writeString("x");
        Selection next = selection.readable(served).select();
        assertEquals(List.of(served), next.get(Readiness.READABLE));
        assertEquals(List.of(), next.listeners());
    }

    @Test
    void aConnectionThatASelectionSawGoesToAnAcceptThatWaits() throws Exception {
        Listener listener = registry.listen("tcp-listen 0");
        Future<Selection> ready = blocked(new Selection().acceptable(listener)::select);
        Future<Channel> accepted = blocked(listener::accept);
        dial(listener).writeString("x");
        assertEquals("x", accepted.get().readString(1));
        listener.close();
        assertEquals(List.of(listener), ready.get().listeners());
        failure(ErrorCode.NOT_OPEN, listener::accept);
    }

    @Test
    void closingAListenerEndsTheConnectionThatASelectionSaw() throws Exception {
        Listener listener = registry.listen("tcp-listen 0");
        Channel client = dial(listener);
        new Selection().acceptable(listener).select();
        listener.close();
        assertEquals("", rest(client));
    }

    private Channel dial(Listener listener) throws IOException {
        var address = (InetSocketAddress)
                listener.view(SocketView.class).orElseThrow().localAddress();
        return registry.open("tcp 127.0.0.1:" + address.getPort());
    }
}
