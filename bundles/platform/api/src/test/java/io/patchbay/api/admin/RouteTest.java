package io.patchbay.api.admin;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.patchbay.api.Chain;
import io.patchbay.api.ChannelException;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RouteTest {
    @Test
    void aRouteBuiltInCodeEqualsTheOneThatItsKeysGive() throws ChannelException {
        Route built = new Route(Chain.parse("tcp-listen 1"), Chain.parse("echo"))
                .withMaxConnections(3)
                .withIdleTimeout(Duration.ofMinutes(1))
                .withReopen(true)
                .withShare(Route.Share.ALL);
        assertEquals(
                "{from=tcp-listen 1, to=echo, max-connections=3, idle-timeout=1min, reopen=on, share=all}",
                built.toString());
        assertEquals(built, Route.parse(built.toSettings()));
    }

    @Test
    void readsKeysInAnyCaseAndWritesThemBack() throws IOException {
        Route route = Route.parse(Map.of(
                "FROM",
                "tcp-listen 1",
                "To",
                " echo ",
                "Idle-Timeout",
                "1.5 s",
                "reopen",
                "Yes",
                "share",
                "ALL",
                "max-connections",
                "7"));
        assertEquals(Optional.of(Duration.ofMillis(1500)), route.idleTimeout());
        assertEquals(Route.Share.ALL, route.share());
        assertEquals(7, route.maxConnections());
        assertTrue(route.reopens());
        assertEquals(route, Route.parse(route.toSettings()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            idle-timout;     1s;     idle-timout: unknown key 'idle-timout'
            maxconnections;  1;      did you mean 'max-connections'?
            max-connections; 0;      max-connections: it must be from 1
            idle-timeout;    30;     idle-timeout: '30' needs a unit
            share;           exlusive; did you mean 'exclusive'?
            to;              echo |; to, column 7: expected a kind
            """)
    void refusesAMistakeNamingItsKey(String key, String value, String words) {
        Map<String, String> settings = new HashMap<>(Map.of("from", "echo", "to", "echo"));
        settings.put(key, value);
        String message = assertThrows(ChannelException.class, () -> Route.parse(settings))
                .getMessage();
        assertTrue(message.contains(words), message);
    }
}
