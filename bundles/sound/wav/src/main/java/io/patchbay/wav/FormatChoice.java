package io.patchbay.wav;

import io.patchbay.api.ChannelException;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.driver.Options;
import io.patchbay.api.driver.StageContext;
import io.patchbay.api.sound.FormatView;
import io.patchbay.api.sound.SoundFormat;
import io.patchbay.api.sound.driver.FormatOptions;
import java.io.IOException;
import java.util.Optional;

/** The format of a file that is written: from its options, then from the route's other side, then the default. */
record FormatChoice(StageContext context, Options options) {
    private static final String CHOSEN = "format";
    private static final String OFFERED = "opposite-format";

    /**
     * What the options alone make, if there are any.
     *
     * @throws IllegalArgumentException if one is out of range
     */
    static Optional<SoundFormat> given(Options options) {
        return FormatOptions.anyGiven(options)
                ? Optional.of(FormatOptions.format(options, SoundFormat.DEFAULT))
                : Optional.empty();
    }

    /** Empty until {@link #settle}. */
    Optional<SoundFormat> chosen() {
        return context.state().find(CHOSEN, SoundFormat.class);
    }

    /** What the other side is told, so that a recorder with no options can follow this side's. */
    Optional<SoundFormat> announced() {
        return chosen().or(() -> given(options));
    }

    /** Whether the other side is of a kind that has a format, though it may not know which yet. */
    boolean mayBeOffered() {
        return context.opposite().flatMap(other -> other.view(FormatView.class)).isPresent();
    }

    /** The other side's format. It is remembered, since that side may be gone by the time that its bytes come. */
    Optional<SoundFormat> offered() throws IOException {
        Optional<FormatView> view = context.opposite().flatMap(other -> other.view(FormatView.class));
        Optional<SoundFormat> now = view.isPresent() ? view.get().format() : Optional.empty();
        Optional<SoundFormat> before = context.state().find(OFFERED, SoundFormat.class);
        if (now.isPresent() && !now.equals(before)) {
            context.state().put(OFFERED, now.get());
        }
        return now.or(() -> before);
    }

    /** Chooses for good, or checks that the other side still agrees with the choice. */
    SoundFormat settle() throws IOException {
        Optional<SoundFormat> offered = offered();
        SoundFormat format =
                chosen().orElseGet(() -> FormatOptions.format(options, offered.orElse(SoundFormat.DEFAULT)));
        if (offered.isPresent() && !offered.get().equals(format)) {
            throw new ChannelException(
                    ErrorCode.BAD_PARAMETER,
                    "the file is to have " + format + ", but the route's other side has " + offered.get()
                            + ", and sound is not converted");
        }
        return context.state().get(CHOSEN, SoundFormat.class, () -> format);
    }
}
