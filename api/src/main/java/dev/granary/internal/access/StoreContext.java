package dev.granary.internal.access;

import dev.granary.Router;
import dev.granary.TransactionOptions;
import java.util.function.Function;

/**
 * What all the views of one open store share.
 *
 * @param defaults the options under {@code granary.transactions}
 * @param bindings gives what the backend's module has bound
 */
record StoreContext(
    Router router,
    TransactionOptions defaults,
    Function<Class<?>, Object> bindings,
    RowTurns turns) {}
