package dev.granary.internal.query;

import dev.granary.Route;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A session, or an {@link dev.granary.spi.AutoCommit}, that can answer a {@link DerivedRead} with
 * one statement. For any other the API does it, by plain reads.
 */
public interface Deriving {
  /** Empty if it declines. */
  Optional<Stream<Row>> read(Route route, DerivedRead read);

  /** The route that a read would take, with its statement and plan if it has any. */
  default Route explain(Route route, DerivedRead.Rows read) {
    return route;
  }

  /** The object itself, or one that declines everything. */
  static Deriving of(Object session) {
    return session instanceof Deriving able ? able : (route, read) -> Optional.empty();
  }
}
