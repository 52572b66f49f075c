package io.patchbay.routes;

import io.patchbay.api.ChannelException;
import io.patchbay.api.admin.Relays;
import io.patchbay.api.admin.Route;
import io.patchbay.api.admin.RouteAdmin;
import io.patchbay.api.admin.SettingsCheck;
import java.util.Map;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** Looks over a route's configuration for editors that write to Config Admin themselves, such as a form. */
@Component(property = SettingsCheck.PID + "=" + RouteAdmin.FACTORY_PID)
public final class RouteCheck implements SettingsCheck {
    private final Relays relays;

    @Activate
    public RouteCheck(@Reference Relays relays) {
        this.relays = relays;
    }

    @Override
    public void check(Map<String, String> settings) {
        try {
            relays.check(Route.parse(settings));
        } catch (ChannelException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }
}
