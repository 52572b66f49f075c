package io.patchbay.itest.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.patchbay.api.Channel;
import io.patchbay.api.Direction;
import io.patchbay.api.admin.Relay;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** What an endpoint is told of its use. */
class EndpointContextTest extends RouteFixture {
    private final AtomicInteger made = new AtomicInteger();
    private volatile String seen = "";

    private void addProbe(Direction way, boolean hangsUp) {
        registry.add(new Driver() {
            @Override
            public Declaration declaration() {
                return Declaration.endpoint("probe", "Notes what its context says.");
            }

            @Override
            public Shape shape(Options options) {
                return Shape.STREAM.only(way);
            }

            @Override
            public Stage create(StageContext context, Options options) {
                made.incrementAndGet();
                return new Stage() {
                    @Override
                    public void advance() {
                        seen = context.setting()
                                + (context.isUnread() ? " unread" : "")
                                + (context.isClosing() ? " closing" : "");
                        if (hangsUp) {
                            context.hangUp(Optional.empty());
                        }
                    }

                    @Override
                    public int read(ByteBuffer into) {
                        return Channel.NOT_NOW;
                    }

                    @Override
                    public int write(ByteBuffer from) {
                        return Channel.NOT_NOW;
                    }

                    @Override
                    public boolean finish() {
                        return true;
                    }
                };
            }
        });
    }

    @Test
    void aChannelIsReadUntilItIsClosed() throws Exception {
        addProbe(Direction.BOTH, false);
        Channel channel = registry.open("probe");
        assertEquals("CHANNEL", seen);
        channel.close();
        assertContains("CHANNEL unread closing", seen);
    }

    @Test
    void anUnreadEndpointThatHangsUpIsReopened() throws Exception {
        addProbe(Direction.WRITE, true);
        Relay relay = start("tcp-listen 0", "probe", "reopen=on");
        connect(portOf(relay));
        await(made::get, stages -> stages > 3);
        await(() -> seen, "LISTENING_ROUTE unread"::equals);
        assertEquals(1, relay.status().connections());
    }
}
