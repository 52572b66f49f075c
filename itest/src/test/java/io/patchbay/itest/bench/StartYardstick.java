package io.patchbay.itest.bench;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.felix.framework.Felix;
import org.osgi.framework.Bundle;
import org.osgi.framework.Constants;

/** The least that runs components from configurations, to time our start against. Its arguments are a cache folder and jars. */
public final class StartYardstick {
    private StartYardstick() {}

    public static void main(String[] arguments) throws Exception {
        Felix felix = new Felix(
                Map.of(Constants.FRAMEWORK_STORAGE, arguments[0], Constants.FRAMEWORK_STORAGE_CLEAN, "onFirstInit"));
        felix.start();
        List<Bundle> bundles = new ArrayList<>();
        for (int i = 1; i < arguments.length; i++) {
            bundles.add(felix.getBundleContext()
                    .installBundle(Path.of(arguments[i]).toUri().toString()));
        }
        for (Bundle bundle : bundles) {
            bundle.start();
        }
        System.out.println("felix ready");
        felix.waitForStop(0);
    }
}
