package dev.granary.cli.internal.pick;

import dev.granary.Route;
import dev.granary.Storage;
import dev.granary.cli.internal.output.Messages;
import dev.granary.pick.Datastore;
import dev.granary.pick.Items;
import dev.granary.pick.Scope;
import dev.granary.query.Query;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where a read goes. */
public final class DatastoreOptions {
  @Option(
      names = "--datastore",
      paramLabel = "NAME",
      description = "Ask database or elasticsearch (backend pick-storage).")
  private @Nullable Datastore datastore;

  @Option(
      names = "--stale",
      description = "Take what Elasticsearch has now, without waiting for it.")
  private boolean stale;

  public boolean isGiven() {
    return datastore != null || stale;
  }

  /** Covers reads that take no query, such as counts. */
  public Scope scope(Storage storage) {
    return datastore == null ? () -> {} : storage.extension(Items.class).scope(datastore);
  }

  public Query applyTo(Query query) {
    Query routed = datastore == null ? query : query.routeTo(datastore.target());
    return stale ? routed.allowStale() : routed;
  }

  Items applyTo(Items items) {
    Items routed = datastore == null ? items : items.from(datastore);
    return stale ? routed.allowStale() : routed;
  }

  /** Speaks up if the answer is from another store than was asked for, or is not current. */
  public void report(Route route, Messages messages) {
    if (!route.current()) {
      messages.later("This may be out of date. " + route.reason());
    } else if (datastore != null && !datastore.target().equals(route.target())) {
      messages.later("The " + route.target() + " answered. " + route.reason());
    }
  }
}
