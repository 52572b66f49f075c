package io.patchbay.api;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChainTest {
    @Test
    void readsAnEndpointItsLayersAndTheirOptions() throws IOException {
        assertEquals(
                Chain.of(
                        StageSpec.of("tcp", "db:5432"),
                        StageSpec.of("tls"),
                        StageSpec.of("delay", "80ms").with("jitter", "10ms")),
                Chain.parse("tcp db:5432 | tls|delay 80ms jitter=10ms"));
    }

    @ParameterizedTest
    @CsvSource(delimiterString = "=>", quoteCharacter = '`', textBlock = """
            TCP Db:1 | Delay 1S JITTER=2MS          => tcp Db:1 | delay 1S jitter=2MS
            `  echo\t|\u00a0delay 1s   dir = read ` => echo | delay 1s dir=read
            echo | delay 1.5 s jitter=10 ms dir=read => echo | delay "1.5 s" jitter="10 ms" dir=read
            tcp-listen 80 backlog=5                 => tcp-listen 80 backlog=5
            exec 'a | b' x="it's"                   => exec "a | b" x="it's"
            file C:\\new\\table.txt                 => file C:\\new\\table.txt
            file "C:\\My Files\\"                   => file "C:\\My Files\\"
            file "a=b" name=""                      => file "a=b" name=""
            file ./a=b                              => file "./a=b"
            """)
    void readsWhatPeopleType(String typed, String printed) throws IOException {
        assertEquals(printed, Chain.parse(typed).toString());
    }

    @ParameterizedTest
    @CsvSource(delimiterString = "=>", quoteCharacter = '`', textBlock = """
            ``                        => column 1: expected a kind
            echo |                    => column 7: expected a kind
            echo || delay 1s          => column 7: expected a kind
            tcp:db:1                  => column 4: expected a space after the kind 'tcp'
            exec "ls                  => column 6: this " is never closed
            exec ls -l                => column 9: expected option=value
            delay dir=read 1s         => column 16: expected option=value
            delay 1s jitter=          => column 10: option 'jitter' has no value
            delay 1s jitter= dir=read => column 10: option 'jitter' has no value
            delay 1s dir=a DIR=b      => column 16: option 'dir' is given twice
            """)
    void refusesAMistakeWithItsPlace(String typed, String start) {
        ChannelException failure = assertThrows(ChannelException.class, () -> Chain.parse(typed));
        assertEquals(ErrorCode.BAD_PARAMETER, failure.code());
        assertTrue(failure.getMessage().startsWith(start), failure.getMessage());
    }

    @Test
    void refusesAChainBeyondItsLimits() {
        assertThrows(ChannelException.class, () -> Chain.parse("echo" + " | delay 1s".repeat(Chain.MAX_STAGES)));
        assertThrows(ChannelException.class, () -> Chain.parse("file " + "x".repeat(70_000)));
    }

    @Property(seed = "2", tries = 3000)
    void anyChainPrintsAndParsesBackEqual(@ForAll("chains") Chain chain) throws IOException {
        assertEquals(chain, Chain.parse(chain.toString()));
    }

    @Property(seed = "3", tries = 5000)
    void anyTextIsEitherRefusedOrPrintsAsAnEqualChain(@ForAll("values") String rest) throws IOException {
        Chain chain;
        try {
            chain = Chain.parse("a " + rest);
        } catch (ChannelException refusal) {
            assertTrue(refusal.place().startsWith("column "));
            return;
        }
        assertEquals(chain, Chain.parse(chain.toString()));
    }

    @Provide
    Arbitrary<String> values() {
        return Arbitraries.oneOf(
                Arbitraries.strings().withChars("as1. \t\n\u00a0|=\"'\\#%é").ofMaxLength(12),
                Arbitraries.strings().ofMaxLength(8));
    }

    @Provide
    Arbitrary<Chain> chains() {
        Arbitrary<String> names =
                Arbitraries.strings().withChars("asZ1-_").ofMaxLength(4).map(rest -> "s" + rest);
        return Combinators.combine(
                        names,
                        values().optional(0.7),
                        Arbitraries.maps(names, values()).ofMaxSize(3))
                .as(StageSpec::new)
                .list()
                .ofMinSize(1)
                .ofMaxSize(4)
                .map(Chain::new);
    }
}
