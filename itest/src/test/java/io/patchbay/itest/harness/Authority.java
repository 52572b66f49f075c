package io.patchbay.itest.harness;

import java.nio.file.Files;
import java.nio.file.Path;

/** A certificate authority made with {@code openssl}. Each NAME in its folder has {@code NAME.crt} and {@code NAME.key}. */
public record Authority(Path folder, String name) {
    /** A key that is quick to make. */
    public static final String EC = "ec -pkeyopt ec_paramgen_curve:P-256";

    /** A root. */
    public static Authority create(Path folder, String name) throws Exception {
        Authority root = new Authority(folder, name);
        root.openssl(
                "req -x509 -nodes -days 2 -newkey %s -subj /CN=%s -keyout %2$s.key -out %2$s.crt".formatted(EC, name));
        return root;
    }

    /** An authority under this one. */
    public Authority delegate(String other) throws Exception {
        sign(other, EC, "basicConstraints=critical,CA:TRUE", 2);
        return new Authority(folder, other);
    }

    /** Issues a certificate, and writes it with its key into {@code FILE.pem} too. */
    public Path issue(String file, String host) throws Exception {
        return issue(file, host, EC, 2);
    }

    /** As {@link #issue(String, String)}, with a type of key. One for 0 days has expired. */
    public Path issue(String file, String host, String keyType, int days) throws Exception {
        sign(file, keyType, "subjectAltName=" + (host.matches("[0-9.]+") ? "IP:" : "DNS:") + host, days);
        return join(file + ".pem", file + ".crt", file + ".key");
    }

    /** Its own certificate. */
    public Path certificate() {
        return folder.resolve(name + ".crt");
    }

    /** Writes files end to end into another. */
    public Path join(String target, String... parts) throws Exception {
        StringBuilder text = new StringBuilder();
        for (String part : parts) {
            text.append(Files.readString(folder.resolve(part)));
        }
        return Files.writeString(folder.resolve(target), text);
    }

    /** Starts a peer in the folder, with arguments that are separated by spaces. */
    public Child start(String program, String arguments) throws Exception {
        return Child.of(Peers.commandIn(folder, program, arguments));
    }

    /** Runs {@code openssl} in the folder, which must work. */
    public void openssl(String arguments) throws Exception {
        Child.run(Peers.commandIn(folder, "openssl", arguments)).succeeded();
    }

    private void sign(String file, String keyType, String extension, int days) throws Exception {
        Files.writeString(folder.resolve(file + ".ext"), extension);
        openssl("req -nodes -newkey %s -subj /CN=%s -keyout %2$s.key -out %2$s.csr".formatted(keyType, file));
        openssl(
                "x509 -req -in %s.csr -extfile %1$s.ext -out %1$s.crt -days %d -CA %s.crt -CAkey %3$s.key -CAcreateserial"
                        .formatted(file, days, name));
    }
}
