package io.patchbay.itest.core.model;

import io.patchbay.api.ChannelException;
import io.patchbay.api.Direction;
import io.patchbay.api.admin.Route;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A route as the model knows it, with ways to draw one at random and to edit any part of it. */
record Sketch(boolean listens, Chain from, Chain to, Map<String, String> keys) {
    record Endpoint(
            Side side,
            int number,
            Direction ways,
            int packet,
            boolean exclusive,
            boolean socket,
            int variant,
            int knob) {
        static Endpoint random(Side side, Random random, boolean client) {
            Direction ways = client || random.nextInt(3) > 0
                    ? Direction.BOTH
                    : random.nextBoolean() ? Direction.READ : Direction.WRITE;
            // As TCP and UDP do, listeners for streams and for packets have addresses of their own.
            int packet = random.nextInt(4) == 0 ? 1 + random.nextInt(8) : 0;
            return new Endpoint(
                    side,
                    random.nextInt(3) + (client && packet > 0 ? 100 : 0),
                    ways,
                    packet,
                    !client && random.nextInt(4) == 0,
                    random.nextBoolean(),
                    0,
                    0);
        }

        String target() {
            return side + "-" + number;
        }

        boolean hasTargetOf(Endpoint other) {
            return target().equals(other.target());
        }

        /** Whether only live options differ. */
        boolean canBecome(Endpoint next) {
            return (packet > 0) == (next.packet > 0) && equals(next.withLive(packet, knob));
        }

        Endpoint withLive(int newPacket, int newKnob) {
            return new Endpoint(side, number, ways, newPacket, exclusive, socket, variant, newKnob);
        }

        @Override
        public String toString() {
            return "%s ways=%s packet=%d exclusive=%b socket=%b variant=%d knob=%d"
                    .formatted(target(), ways, packet, exclusive, socket, variant, knob);
        }
    }

    record Chain(Endpoint endpoint, List<String> layers) {
        boolean hasHandshake() {
            return layers.contains("hello");
        }

        /** Whether an open chain can become that one without being opened again. */
        boolean canBecome(Chain next) {
            return endpoint.canBecome(next.endpoint) && hasHandshake() == next.hasHandshake();
        }

        Chain edited(Random random, boolean client) {
            Endpoint e = endpoint;
            List<String> others = new ArrayList<>(layers);
            switch (random.nextInt(9)) {
                case 0 -> e = e.withLive(e.packet == 0 ? 0 : 1 + random.nextInt(8), e.knob + 1);
                case 1 ->
                    e = new Endpoint(e.side, e.number + 1, e.ways, e.packet, e.exclusive, e.socket, e.variant, e.knob);
                case 2 ->
                    e = new Endpoint(e.side, e.number, e.ways, e.packet, e.exclusive, e.socket, e.variant + 1, e.knob);
                case 3 -> e = Endpoint.random(e.side, random, client);
                case 4 -> {
                    if (!others.remove("hello")) {
                        others.add(random.nextInt(others.size() + 1), "hello");
                    }
                }
                default -> {
                    if (!others.isEmpty() && (others.size() > 2 || random.nextBoolean())) {
                        others.remove(random.nextInt(others.size()));
                    }
                    if (random.nextInt(3) > 0) {
                        others.add(random.nextInt(others.size() + 1), randomLayer(random));
                    }
                }
            }
            return new Chain(e, others);
        }

        String text(String kind) {
            return kind + " " + endpoint
                    + layers.stream().map(layer -> " | " + layer).collect(Collectors.joining());
        }

        static Chain random(Side side, Random random, boolean client) {
            List<String> layers = new ArrayList<>();
            IntStream.range(0, random.nextInt(3)).forEach(unused -> layers.add(randomLayer(random)));
            if (random.nextInt(5) == 0) {
                layers.add(random.nextInt(layers.size() + 1), "hello");
            }
            return new Chain(Endpoint.random(side, random, client), layers);
        }

        private static String randomLayer(Random random) {
            String layer = switch (random.nextInt(7)) {
                case 0 -> "rate " + (1 + random.nextInt(4)) + "kB/s buffer=" + (1 + random.nextInt(32)) + "B";
                case 1 -> "pace 1ms min-delay=0ms";
                case 2 -> "slice " + (1 + random.nextInt(4)) + "B gap=1ms";
                case 3 -> "stall 20ms every=50ms";
                case 4 -> "delay 20ms jitter=10ms seed=1";
                default -> "delay " + random.nextInt(40) + "ms buffer=" + (8 << random.nextInt(6)) + "B";
            };
            return layer + " dir=" + pick(random, "both", "both", "read", "write");
        }
    }

    static Sketch random(Random random) {
        boolean listens = random.nextInt(5) >= 2;
        Map<String, String> keys = new TreeMap<>();
        keys.put("reopen", pick(random, "off", "off", "on"));
        if (listens) {
            keys.put("share", pick(random, "none", "none", "all", "exclusive", "takeover"));
            keys.put("unclaimed", pick(random, "keep", "keep", "drop"));
            keys.put("max-connections", pick(random, "2", "100", "100"));
        }
        return new Sketch(
                listens, Chain.random(Side.FROM, random, listens), Chain.random(Side.TO, random, false), keys);
    }

    Chain chain(Side side) {
        return side == Side.FROM ? from : to;
    }

    boolean is(String key, String value) {
        return value.equals(keys.get(key));
    }

    boolean isShared() {
        return listens && !is("share", "none");
    }

    /** Whether data can go from that side to the other. */
    boolean flows(Side source) {
        return chain(source).endpoint.ways.includes(Direction.READ)
                && chain(source.opposite()).endpoint.ways.includes(Direction.WRITE);
    }

    /** With one chain changed, or a key that does not change what must arrive. */
    Sketch edited(Random random) {
        return switch (random.nextInt(9)) {
            case 0 -> with("idle-timeout", pick(random, "off", "10d"));
            case 1, 2, 3, 4 -> new Sketch(listens, from.edited(random, listens), to, keys);
            default -> new Sketch(listens, from, to.edited(random, false), keys);
        };
    }

    /** With anything changed: how it shares, reopens and times out, whether it listens, or both chains at once. */
    Sketch rewritten(Random random) {
        Sketch other = random(random);
        return switch (random.nextInt(6)) {
            case 0 -> other;
            case 1 -> new Sketch(other.listens, other.from, to, other.keys);
            case 2 -> with("idle-timeout", pick(random, "off", "30ms"));
            case 3 -> with("reopen", pick(random, "off", "on"));
            default -> other.listens == listens ? new Sketch(listens, from, to, other.keys) : edited(random);
        };
    }

    Route route() throws ChannelException {
        Map<String, String> settings = new HashMap<>(keys);
        settings.put("from", from.text(listens ? "wire-listen" : "wire"));
        settings.put("to", to.text("wire"));
        return Route.parse(settings);
    }

    @Override
    public String toString() {
        return from.text(listens ? "wire-listen" : "wire") + "  =>  " + to.text("wire") + "  " + keys;
    }

    private Sketch with(String key, String value) {
        Map<String, String> changed = new TreeMap<>(keys);
        changed.put(key, value);
        return new Sketch(listens, from, to, changed);
    }

    private static String pick(Random random, String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
