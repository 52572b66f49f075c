package io.patchbay.api.http.form;

import io.patchbay.api.http.Fields;
import io.patchbay.api.http.HttpException;
import io.patchbay.api.http.Request;
import io.patchbay.api.http.Resource;
import io.patchbay.api.http.Response;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A page of fields. A POST is applied as a whole and answered with 303, or not at all and answered with 422 and the page, which then has
 * each error at its field. Fields that a POST leaves out keep their values. It asks for no password: put it in a {@link
 * io.patchbay.api.http.Page} with an authority.
 */
public final class Form implements Resource {
    /** Where a form's values are kept. A form makes one call at a time, and none between the load and the save of a POST. */
    @ConsumerType
    public interface Store {
        /** The values now. It is called for every request. */
        Values load() throws IOException;

        /**
         * Keeps all the values, or throws and keeps none.
         *
         * @throws FieldException to have the form shown again with that error
         */
        void save(Values values) throws IOException;
    }

    private static final class Memory implements Store {
        private Values kept;

        Memory(Values initial) {
            kept = initial;
        }

        @Override
        public Values load() {
            return kept;
        }

        @Override
        public void save(Values values) {
            kept = values;
        }
    }

    private final Object lock = new Object();
    private final List<Field<?>> fields;
    private final Store store;
    private final FormPage page;

    private Form(String title, List<? extends Field<?>> fields, Store store) {
        this.fields = List.copyOf(fields);
        this.store = store;
        Set<String> names = new HashSet<>();
        for (Field<?> field : this.fields) {
            if (!names.add(field.name)) {
                throw new IllegalArgumentException("two fields are named " + field.name);
            }
        }
        page = new FormPage(title, this.fields);
    }

    /** A form that keeps its values in memory. */
    public static Form of(String title, List<? extends Field<?>> fields, Values initial) {
        return of(title, fields, new Memory(initial));
    }

    /** A form whose values are kept elsewhere. */
    public static Form of(String title, List<? extends Field<?>> fields, Store store) {
        return new Form(title, fields, store);
    }

    /** The values now; never a part of a POST. */
    public Values values() throws IOException {
        synchronized (lock) {
            return store.load();
        }
    }

    @Override
    public Set<String> methods() {
        return Set.of("GET", "HEAD", "POST");
    }

    @Override
    public Response serve(Request request) throws IOException {
        if (!request.rest().isEmpty()) {
            throw HttpException.notFound();
        } else if (!request.method().equals("POST")) {
            return page.show(values(), request.target().query().first("saved").isPresent());
        } else if (request.isFromAnotherOrigin()) {
            throw new HttpException(403, "this form can be posted only from its own page");
        }
        Fields posted = request.form(); // Outside the lock, so that a slow client holds up no other.
        Map<String, List<String>> entered = new HashMap<>();
        fields.forEach(
                field -> field.control.read(field.name, posted).ifPresent(texts -> entered.put(field.name, texts)));
        synchronized (lock) {
            return apply(entered);
        }
    }

    private Response apply(Map<String, List<String>> entered) throws IOException {
        Values before = store.load();
        Values after = before.overlay(entered, entered.keySet());
        Map<String, String> errors = new HashMap<>();
        for (Field<?> field : fields) {
            if (after.wasPosted(field) || (field.required && after.texts(field).isEmpty())) {
                field.check(after.texts(field)).ifPresent(error -> errors.put(field.name, error));
            }
        }
        if (errors.isEmpty()) {
            try {
                store.save(after);
                return Response.seeOther("?saved");
            } catch (FieldException e) {
                if (fields.stream().noneMatch(field -> field.name.equals(e.name))) {
                    throw e;
                }
                errors.put(e.name, String.valueOf(e.getMessage()));
            }
        }
        return page.refuse(before, after, errors);
    }
}
