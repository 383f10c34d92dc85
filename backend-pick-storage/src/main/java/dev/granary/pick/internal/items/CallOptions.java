package dev.granary.pick.internal.items;

import dev.granary.Transaction;
import dev.granary.pick.Datastore;
import java.util.Optional;

/**
 * How the caller wants its calls made.
 *
 * @param forced the datastore that it asks for
 * @param stale whether it allows stale results
 */
record CallOptions(Optional<Datastore> forced, boolean stale, Optional<Transaction> transaction) {
  static final CallOptions DEFAULT = new CallOptions(Optional.empty(), false, Optional.empty());
}
