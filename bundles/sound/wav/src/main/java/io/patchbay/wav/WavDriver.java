package io.patchbay.wav;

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
import io.patchbay.api.sound.driver.FormatOptions;
import java.nio.file.Path;
import java.util.List;
import org.osgi.service.component.annotations.Component;

/** Reads or writes the samples of a WAV file. */
@Component
public final class WavDriver implements Driver {
    private enum Mode {
        READ,
        WRITE
    }

    private static final Option<Path> PATH = Option.path("path", "The file or FIFO.");
    private static final Option<Mode> MODE = Option.choice(
                    "mode", Mode.class, "To write creates or empties the file, and only then can a format be given.")
            .orElse("read");

    @Override
    public Declaration declaration() {
        return Declaration.endpoint("wav", "Reads or writes a WAV file as linear PCM.")
                .withArgument(PATH)
                .withOptions(MODE, FormatOptions.CHANNELS, FormatOptions.RATE, FormatOptions.BITS);
    }

    @Override
    public Shape shape(Options options) {
        return options.get(MODE) == Mode.READ
                ? Shape.STREAM.only(Direction.READ).repeatable()
                : Shape.STREAM.only(Direction.WRITE);
    }

    @Override
    public List<FileUse> files(Options options) {
        return List.of(new FileUse(
                options.get(PATH), options.get(MODE) == Mode.READ ? FileUse.Access.READ : FileUse.Access.WRITE));
    }

    @Override
    public void check(Options options, Framing framing) {
        if (FormatChoice.given(options).isPresent() && options.get(MODE) == Mode.READ) {
            throw new IllegalArgumentException(
                    "channels, rate and bits are for mode=write; a file that is read has its own format");
        }
    }

    @Override
    public Stage create(StageContext context, Options options) {
        FileLink.Mode mode = options.get(MODE) == Mode.READ ? FileLink.Mode.READ : FileLink.Mode.WRITE;
        FileLink file =
                context.state().get("file", FileLink.class, () -> FileLink.ofFormat(context, options.get(PATH), mode));
        return mode == FileLink.Mode.READ
                ? new ReadingStage(context, file)
                : new WritingStage(context, file, new FormatChoice(context, options));
    }
}
