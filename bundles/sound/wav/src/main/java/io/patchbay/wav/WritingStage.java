package io.patchbay.wav;

import static io.patchbay.api.Channel.END;

import io.patchbay.api.driver.Stage;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.file.PathView;
import io.patchbay.api.file.driver.FileLink;
import io.patchbay.api.sound.FormatView;
import io.patchbay.api.sound.SoundFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;

/** Writes linear PCM to a file, which it begins as soon as the format is certain. */
record WritingStage(StageContext context, FileLink file, FormatChoice choice) implements Stage, FormatView, PathView {
    private static final String READY = "ready";

    @Override
    public void advance() throws IOException {
        if (choice.chosen().isEmpty()) {
            boolean certain = choice.offered().isPresent() || context.opposite().isEmpty();
            // Before the file is opened, so that options which contradict the other side do not cost its contents.
            if (certain && !file.isReady()) {
                choice.settle();
            }
        }
        file.advance();
        // A file that cannot go on is then a failure to open, which costs no samples and leaves the source connected.
        if (choice.chosen().isEmpty() && file.position() > 0 && !choice.mayBeOffered()) {
            choice.settle();
        }
        Optional<Recording> recording = choice.chosen().map(format -> new Recording(context, file, format));
        if (recording.isPresent()) {
            recording.get().catchUp();
        }
        // Not while a file that is reopened may still turn out to have another format.
        if (file.isReady() && recording.map(Recording::hasBegun).orElse(true)) {
            context.state().put(READY, true);
        }
    }

    @Override
    public boolean isReady() {
        return context.state().find(READY, Boolean.class).isPresent();
    }

    @Override
    public Optional<SoundFormat> format() {
        return choice.announced();
    }

    @Override
    public Path path() {
        return file.path();
    }

    @Override
    public int read(ByteBuffer into) {
        return END;
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        return new Recording(context, file, choice.settle()).write(from);
    }

    @Override
    public boolean finish() throws IOException {
        SoundFormat format = choice.chosen().isPresent() ? choice.chosen().get() : choice.settle();
        return new Recording(context, file, format).finish();
    }
}
