package io.patchbay.pcapfile;

import io.patchbay.api.Direction;
import io.patchbay.api.Framing;
import io.patchbay.api.driver.Declaration;
import io.patchbay.api.driver.Driver;
import io.patchbay.api.driver.FileUse;
import io.patchbay.api.driver.Option;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.Shape;
import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.file.driver.FileLink;
import java.nio.file.Path;
import java.util.List;
import org.osgi.service.component.annotations.Component;

/** Reads or writes a capture of Ethernet frames. */
@Component
public final class PcapFileDriver implements Driver {
    private enum Mode {
        READ,
        WRITE
    }

    private static final Option<Path> PATH = Option.path("path", "The capture file, or a FIFO.");
    private static final Option<Mode> MODE = Option.choice(
                    "mode", Mode.class, "Reads pcap or pcapng, or empties the file and writes pcap.")
            .orElse("read");
    private static final Option<Boolean> PACED = Option.flag(
                    "paced", "Gives frames as far apart as they were recorded, instead of at once.")
            .orElse("off")
            .live();
    private static final Option<Replay.Snapped> SNAPPED = Option.choice(
                    "snapped",
                    Replay.Snapped.class,
                    "What to do with a frame that the capture's snap length cut short.")
            .orElse("pass")
            .live();
    private static final Option<Long> PACKET = Option.size(
                    "packet", "The size into which a route cuts a stream for it.")
            .orElse("1514B")
            .live();

    @Override
    public Declaration declaration() {
        return Declaration.endpoint("pcap-file", "Reads or writes a capture of Ethernet frames.")
                .withArgument(PATH)
                .withOptions(MODE, PACED, SNAPPED, PACKET);
    }

    @Override
    public Shape shape(Options options) {
        Shape frames = Shape.packets(options.get(PACKET));
        return options.get(MODE) == Mode.READ ? frames.only(Direction.READ).repeatable() : frames.only(Direction.WRITE);
    }

    @Override
    public List<FileUse> files(Options options) {
        return List.of(new FileUse(
                options.get(PATH), options.get(MODE) == Mode.READ ? FileUse.Access.READ : FileUse.Access.WRITE));
    }

    @Override
    public void check(Options options, Framing framing) {
        if (options.get(MODE) == Mode.WRITE && (options.get(PACED) || options.get(SNAPPED) != Replay.Snapped.PASS)) {
            throw new IllegalArgumentException("paced and snapped are for mode=read");
        }
    }

    @Override
    public Stage create(StageContext context, Options options) {
        boolean reads = options.get(MODE) == Mode.READ;
        FileLink.Mode mode = reads ? FileLink.Mode.READ : FileLink.Mode.WRITE;
        FileLink file =
                context.state().get("file", FileLink.class, () -> FileLink.ofFormat(context, options.get(PATH), mode));
        return reads
                ? new Replay(context, file, options.get(PACED), options.get(SNAPPED))
                : new Recording(context, file);
    }
}
