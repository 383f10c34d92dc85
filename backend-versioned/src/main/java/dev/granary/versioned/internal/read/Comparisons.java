package dev.granary.versioned.internal.read;

import com.google.common.collect.Lists;
import dev.granary.Change;
import dev.granary.internal.Resources;
import dev.granary.internal.Text;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.Repository;
import dev.granary.versioned.TableChange;
import dev.granary.versioned.TableChange.Kind;
import dev.granary.versioned.internal.checkout.Dependents;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.remote.Fetcher;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The differences of a repository, by row and in figures. Thread-safe. */
public final class Comparisons {
  private final RepositoryDatabase host;
  private final Fetcher fetcher;
  private final ExtensionSupport views;

  public Comparisons(RepositoryDatabase host, Fetcher fetcher, ExtensionSupport views) {
    this.host = host;
    this.fetcher = fetcher;
    this.views = views;
  }

  public Stream<Change> diff(
      String repository, String from, Optional<String> to, Set<String> tables) {
    ImageSession before = image(repository, from);
    List<Runnable> open = new ArrayList<>(List.of(before::close));
    Runnable close = () -> Lists.reverse(open).forEach(Runnable::run);
    try {
      Side after = side(repository, to);
      open.add(after.session()::close);
      Stream<Change> changes = rows(before, after, chosen(before, after, tables)::contains);
      open.add(changes::close);
      return Resources.stream(changes.iterator(), close);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, close);
      throw failure;
    }
  }

  public List<TableChange> totals(
      String repository, String from, Optional<String> to, Set<String> tables) {
    return RetryPolicy.LOST_RACES.run(
        () -> {
          try (ImageSession before = image(repository, from)) {
            Side after = side(repository, to);
            try {
              return totals(before, after, tables);
            } finally {
              after.session().close();
            }
          }
        });
  }

  public Repository.Status status(String repository) {
    return RetryPolicy.LOST_RACES.run(
        () -> {
          WorkingTreeSide now = live(repository);
          try {
            History history = new History(now.meta(), repository);
            String head = history.head();
            try (ImageSession before = image(repository, head)) {
              return new Repository.Status(
                  history.image(head),
                  history.branches().checkedOut(),
                  now.meta().merges().find(repository) != null,
                  totals(before, now, Set.of()),
                  !now.working().sharedId().equals(before.tree().shared()),
                  now.working().notVersioned(),
                  Dependents.setAside(history));
            }
          } finally {
            now.session().close();
          }
        });
  }

  private List<TableChange> totals(ImageSession before, Side after, Set<String> tables) {
    List<TableChange> changes = new ArrayList<>();
    for (String table : chosen(before, after, tables)) {
      if (!after.tableNames().contains(table)) {
        changes.add(new TableChange(table, Kind.DROPPED, 0, 0, before.count(table)));
      } else if (!before.tableNames().contains(table)) {
        changes.add(new TableChange(table, Kind.CREATED, after.count(table), 0, 0));
      } else if (!before.contentId(table).equals(after.contentId(table))) {
        count(before, after, table).ifPresent(changes::add);
      }
    }
    return changes;
  }

  private Optional<TableChange> count(ImageSession before, Side after, String table) {
    Version was =
        after instanceof WorkingTreeSide live
            ? live.asSeenHere(before.fetched(table))
            : before.fetched(table);
    Version is =
        after instanceof ImageSession image
            ? image.fetched(table)
            : after.version(table).orElseThrow();
    long[] counts = new long[Change.Kind.values().length];
    if (is.isComparableTo(was)) {
      List<Long> found =
          after
              .meta()
              .connection()
              .texts(
                  Sql.of(
                      "WITH changed AS MATERIALIZED (%s) SELECT count(*), (SELECT count(*) FROM (%s) AS was), (SELECT count(*) FROM (%s) AS is_now) FROM changed"
                          .formatted(
                              Delta.keys(was.rows(), is.rows()),
                              was.rows().among("TABLE changed"),
                              is.rows().among("TABLE changed"))),
                  3)
              .get(0)
              .asMap()
              .values()
              .stream()
              .map(count -> Long.valueOf(String.valueOf(count)))
              .toList();
      counts =
          new long[] {
            found.get(0) - found.get(1),
            found.get(1) + found.get(2) - found.get(0),
            found.get(0) - found.get(2)
          };
    } else {
      try (Stream<Change> changes = rows(before, after, table::equals)) {
        for (Iterator<Change> each = changes.iterator(); each.hasNext(); ) {
          counts[
              List.of(Change.Kind.INSERT, Change.Kind.UPDATE, Change.Kind.DELETE)
                  .indexOf(each.next().kind())]++;
        }
      }
    }
    boolean altered = !was.definitionId().equals(is.definitionId());
    return altered || LongStream.of(counts).sum() > 0
        ? Optional.of(
            new TableChange(
                table, altered ? Kind.ALTERED : Kind.CHANGED, counts[0], counts[1], counts[2]))
        : Optional.empty();
  }

  private Stream<Change> rows(ImageSession before, Side after, Predicate<String> tables) {
    return views.diff(before, before.name().orElseThrow(), after.session(), after.name(), tables);
  }

  private static Set<String> chosen(Side before, Side after, Set<String> tables) {
    Set<String> all = new TreeSet<>(Text::compare);
    all.addAll(before.tableNames());
    all.addAll(after.tableNames());
    for (String table : tables) {
      if (!all.contains(table)) {
        throw Definitions.noSuchTable(table, all);
      }
    }
    all.removeIf(table -> !tables.isEmpty() && !tables.contains(table));
    return all;
  }

  private Side side(String repository, Optional<String> ref) {
    return ref.isPresent() ? image(repository, ref.get()) : live(repository);
  }

  private ImageSession image(String repository, String ref) {
    return ImageSession.open(host, fetcher, repository, ref, history -> history.resolve(ref), true);
  }

  private WorkingTreeSide live(String repository) {
    return WorkingTreeSide.of(
        host,
        repository,
        new SchemaTables(
                host.database(),
                repository,
                Targets.CHECKED_OUT,
                route -> Targets.check(route, true))
            .read(),
        true);
  }
}
