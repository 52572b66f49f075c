package com.example.mask;

import io.patchbay.api.Chain;
import io.patchbay.api.Channel;
import io.patchbay.api.ChannelException;
import io.patchbay.api.Channels;
import io.patchbay.api.ErrorCode;
import io.patchbay.api.StageSpec;
import io.patchbay.api.http.HttpException;
import io.patchbay.api.http.Request;
import io.patchbay.api.http.Resource;
import io.patchbay.api.http.Response;
import java.io.IOException;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** A page that uses a channel: {@code /sample?hide=aeiou} shows a line through the mask. */
@Component(property = Resource.URL + "=/sample")
public final class SamplePage implements Resource {
    private final Channels channels;

    @Activate
    public SamplePage(@Reference Channels channels) {
        this.channels = channels;
    }

    @Override
    public Response serve(Request request) throws IOException {
        // A chain that is built from parts needs no quoting, so a visitor's text stays an argument.
        String hidden = request.target().query().first("hide").orElse("aeiou");
        try (Channel lines = channels.open(Chain.of(StageSpec.of("count", "1s"), StageSpec.of("mask", hidden)))) {
            return Response.text(lines.readString("line 1\n".length()));
        } catch (ChannelException e) {
            if (e.code() == ErrorCode.BAD_PARAMETER) {
                throw new HttpException(400, e.reason());
            }
            throw e;
        }
    }
}
