package io.patchbay.deployer;

import io.patchbay.api.admin.DriverAdmin;
import io.patchbay.api.admin.Settings;
import io.patchbay.api.admin.SettingsCheck;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/** Asks the {@link SettingsCheck} services about a configuration. */
record SettingsChecks(BundleContext context) {
    /** @throws Refusal for a mistake in the PID or the settings */
    void run(String pid, Map<String, String> settings) throws IOException {
        try {
            Map<String, List<ServiceReference<SettingsCheck>>> byPid =
                    context.getServiceReferences(SettingsCheck.class, null).stream()
                            .collect(Collectors.groupingBy(
                                    check -> String.valueOf(check.getProperty(SettingsCheck.PID))));
            CfgName.requireNoSlip(
                    pid,
                    Stream.concat(byPid.keySet().stream(), Stream.of(DriverAdmin.PID))
                            .toList());
            byPid.getOrDefault(CfgName.base(pid), List.of()).forEach(check -> ask(check, settings));
        } catch (IllegalArgumentException e) {
            throw new Refusal(String.valueOf(e.getMessage()), e);
        } catch (InvalidSyntaxException | RuntimeException e) {
            throw new IOException("it could not be checked: " + e, e);
        }
    }

    private void ask(ServiceReference<SettingsCheck> reference, Map<String, String> settings) {
        SettingsCheck check = context.getService(reference);
        if (check != null) {
            try {
                check.check(Settings.of(FrameworkUtil.asDictionary(settings)));
            } finally {
                context.ungetService(reference);
            }
        }
    }
}
