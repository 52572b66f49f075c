package io.patchbay.itest.core.model;

enum Side {
    FROM,
    TO;

    Side opposite() {
        return this == FROM ? TO : FROM;
    }
}
