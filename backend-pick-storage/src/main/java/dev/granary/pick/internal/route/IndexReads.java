package dev.granary.pick.internal.route;

import dev.granary.Route;
import dev.granary.error.GranaryException;
import dev.granary.pick.internal.database.ItemSession;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.TableQueries;
import dev.granary.pick.internal.index.IndexProgress;
import dev.granary.pick.internal.index.IndexRegistry;
import dev.granary.pick.internal.index.ReadCounter;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.sql.internal.postgres.table.TableSession;
import jakarta.inject.Inject;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** Reads from the index in place of a moment of the database, if the two are equal. Thread-safe. */
public final class IndexReads {
  /** An answer, or else the reason to ask the database. */
  public record Attempt<T>(Route route, Optional<T> answer) {}

  private final Cluster cluster;
  private final IndexRegistry registry;
  private final ReadCounter answered;

  @Inject
  IndexReads(Cluster cluster, IndexRegistry registry, ReadCounter answered) {
    this.cluster = cluster;
    this.registry = registry;
    this.answered = answered;
  }

  /**
   * Unless the route is a stale one, the answer is exactly what the moment would give: neither
   * behind it, nor with part of a later transaction.
   *
   * @param renewable whether the moment may move on to the present, as it has shown the caller
   *     nothing
   * @param discard frees an answer that turns out useless
   */
  public <T> Attempt<T> attempt(
      ItemSession moment,
      boolean renewable,
      Route route,
      ItemType type,
      boolean views,
      Function<TableQueries, T> read,
      Consumer<T> discard) {

    Layout layout = moment.schema().layout(type);
    IndexProgress.Subject subject =
        views ? IndexProgress.Subject.views(layout) : IndexProgress.Subject.columns(type);
    IndexProgress before = registry.mark(moment.connection(), subject);
    if (!before.isCurrent() && renewable) {
      // The router may have waited for the index since the moment began.
      moment.renew();
      if (!moment
          .schema()
          .find(type.id())
          .map(now -> now.toJson().equals(type.toJson()))
          .orElse(false)) {
        throw TableSession.changed(type.name());
      }
      before = registry.mark(moment.connection(), subject);
    }
    if (before.index().isEmpty() || (route.current() && !before.isCurrent())) {
      return declined(PickRouter.database(before.shortfall()));
    }
    T answer = null;
    try {
      answer =
          read.apply(
              new TableQueries(
                  cluster,
                  before.index().get(),
                  moment.schema().layout(moment.schema().type(type.name()))));
      if (!route.current() || registry.mark(subject).equals(before)) {
        answered.count();
        return new Attempt<>(route, Optional.of(answer));
      }
      discard.accept(answer);
      return declined(PickRouter.database("The table was written during the read of the index."));
    } catch (GranaryException failure) {
      if (answer != null) {
        discard.accept(answer);
      }
      registry.doubt();
      return declined(PickRouter.instead(failure));
    }
  }

  private static <T> Attempt<T> declined(Route route) {
    return new Attempt<>(route, Optional.empty());
  }
}
