package io.patchbay.itest.bench;

import io.patchbay.itest.harness.Loopback;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** nginx with a worker for each of our loops. It serves {@code /tiny} from memory, and the files {@code /small} and {@code /large}. */
record Nginx(int port, Path root) {
    static final int LARGE = 10_000_000;

    static Nginx start(Stand stand) throws Exception {
        Files.setPosixFilePermissions(stand.folder(), PosixFilePermissions.fromString("rwxr-xr-x"));
        Path root = Files.createDirectory(stand.folder().resolve("www"));
        Files.write(root.resolve("small"), new byte[1024]);
        Files.write(root.resolve("large"), new byte[LARGE]);
        int port = Loopback.freePort();
        Path file = Files.writeString(stand.folder().resolve("nginx.conf"), """
                daemon off;
                worker_processes %d;
                pid nginx.pid;
                events { worker_connections 4096; }
                http {
                  access_log off;
                  sendfile on;
                  tcp_nopush on;
                  keepalive_requests 100000000;
                  server {
                    listen 127.0.0.1:%d reuseport backlog=4096;
                    root %s;
                    location = /tiny { return 200 "hello"; }
                  }
                }
                """.formatted(
                        Runtime.getRuntime().availableProcessors(), port, root));
        String prefix = stand.folder().toString();
        stand.serve(port, "nginx", "-e", "stderr", "-p", prefix, "-c", file.toString());

        return new Nginx(port, root);
    }

    /** The endpoint that reaches it. */
    String endpoint() {
        return "tcp 127.0.0.1:" + port;
    }
}
