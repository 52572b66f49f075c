package io.patchbay.itest.core;

import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.admin.RouteStatus;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Stage;
import io.patchbay.itest.harness.Loopback;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** A {@code from} that fails before {@code to} has opened. */
class EarlyFailureTest extends RouteFixture {
    @Test
    void whatALayerHadReadAheadIsStillDelivered() throws Exception {
        AtomicBoolean failed = new AtomicBoolean();
        registry.add(Drivers.layer("brittle", context -> new Drivers.Through(context) {
            @Override
            public int read(ByteBuffer into) throws IOException {
                int count = super.read(into);
                if (count == Channel.END) {
                    failed.set(true);
                    throw new ChannelException(ErrorCode.PROTOCOL_FAILURE, "cut short");
                }
                return count;
            }
        }));
        ServerSocket source = server();
        int port = Loopback.freePort();
        Relay relay = start(tcp(source) + " | brittle | delay 1ms", "tcp 127.0.0.1:" + port);
        try (Socket once = source.accept()) {
            send(once, "early");
        }
        await(failed::get, Boolean::booleanValue);
        expect("early", closing(server(port).accept()));
        assertContains("cut short", awaitState(relay, RouteStatus.State.FAILED).reason());
    }

    @Test
    void soIsWhatWasReadInTheTurnInWhichTheEndpointOpenedAndFailed() throws Exception {
        registry.add(Drivers.of(Declaration.endpoint("brief", "A test source."), (context, options) -> new Stage() {
            private boolean given;

            @Override
            public int read(ByteBuffer into) throws IOException {
                if (given) {
                    throw new ChannelException(ErrorCode.PROTOCOL_FAILURE, "cut short");
                }
                given = true;
                into.put((byte) 'x');
                return 1;
            }

            @Override
            public int write(ByteBuffer from) {
                return Channel.NOT_NOW;
            }

            @Override
            public boolean finish() {
                return true;
            }
        }));
        ServerSocket sink = server();
        Relay relay = start("brief | delay 1ms", tcp(sink));
        expect("x", closing(sink.accept()));
        assertContains("cut short", awaitState(relay, RouteStatus.State.FAILED).reason());
    }
}
