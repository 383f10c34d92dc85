package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.Conflict.Side;
import dev.granary.versioned.Merge;
import dev.granary.versioned.PendingMerge;
import dev.granary.versioned.Resolution;
import dev.granary.versioned.internal.checkout.Checkouts;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MergeMapper;
import dev.granary.versioned.internal.meta.MergeMapper.ConflictRow;
import dev.granary.versioned.internal.meta.MergeMapper.MergeRow;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.working.LockMode;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The calls on a merge that conflicts have stopped. */
public final class OpenMerge implements PendingMerge {
  private static final int PAGE = 200;

  private final RepositoryDatabase host;
  private final Fetcher fetcher;
  private final ExtensionSupport views;
  private final String repository;
  private final MergeRow merge;

  OpenMerge(
      RepositoryDatabase host,
      Fetcher fetcher,
      ExtensionSupport views,
      String repository,
      MergeRow merge) {
    this.host = host;
    this.fetcher = fetcher;
    this.views = views;
    this.repository = repository;
    this.merge = merge;
  }

  @Override
  public String message() {
    return merge.message();
  }

  @Override
  public Stream<Conflict> conflicts() {
    return Stream.iterate(page(0), page -> !page.isEmpty(), page -> page(page.lastKey()))
        .flatMap(page -> page.values().stream());
  }

  @Override
  public long settle(String table, Key key, Resolution resolution) {
    return changing(
        history -> {
          MetaTables meta = history.meta();
          ConflictColumns conflictColumns =
              conflictColumns(meta, table).orElseThrow(() -> noConflict(meta, table));
          String row = conflictColumns.key(meta, key);
          Boolean whole = meta.merges().takeConflicts(repository, table, row);
          if (whole == null && !meta.merges().isDecided(repository, table, row)) {
            throw new NotFoundException(
                "Table " + quote(table) + " has no conflict in the row with this key.");
          }
          meta.merges()
              .decideRow(
                  repository,
                  table,
                  row,
                  resolution.side().map(Side::name).orElse(null),
                  Boolean.TRUE.equals(whole),
                  resolution.delete(),
                  conflictColumns.cells(meta, resolution.cells()));
          long left = meta.merges().countConflicts(repository);
          // A side that settles two edits of one row has no bearing on other rows until rules are
          // checked.
          return left > 0 && Boolean.FALSE.equals(whole) && resolution.cells().columns().isEmpty()
              ? left
              : attempt(history).check();
        });
  }

  @Override
  public long settle(String table, Side side) {
    return changing(
        history -> {
          if (!history.meta().merges().namesInConflict(repository).contains(table)) {
            throw noConflict(history.meta(), table);
          }
          return settleAll(history, table, side);
        });
  }

  @Override
  public long settle(Side side) {
    return changing(history -> settleAll(history, null, side));
  }

  @Override
  public Merge finish() {
    return finish(merge.author(), merge.message());
  }

  /** As {@link #finish()}, with other words for the image. */
  public Merge finish(String author, String message) {
    return changing(history -> attempt(history).finish(author, message));
  }

  @Override
  public void abort() {
    changing(
        history -> {
          history.meta().merges().remove(repository);
          return new Checkouts(host, fetcher).fill(history, history.head(), Checkouts.Force.ALL);
        });
  }

  @Override
  public void abortKeepingChanges() {
    changing(
        history -> {
          history.meta().merges().remove(repository);
          return history;
        });
  }

  private long settleAll(History history, @Nullable String table, Side side) {
    MergeMapper merges = history.meta().merges();
    long left = merges.countConflicts(repository);
    while (left > 0) {
      merges.forgetRowsOfUndecidedTables(repository, table);
      if (merges.decideAll(repository, table, side.name()) == 0) {
        break;
      }
      left = attempt(history).check();
    }
    return left;
  }

  private SortedMap<Long, Conflict> page(long after) {
    return host.run(
        meta -> {
          checkPending(meta);
          Map<String, ConflictColumns> headings = new HashMap<>();
          SortedMap<Long, Conflict> page = new TreeMap<>();
          for (ConflictRow row : meta.merges().conflicts(repository, after, PAGE)) {
            page.put(
                row.number(),
                row.key().equals("[]")
                    ? ConflictColumns.whole(row)
                    : headings
                        .computeIfAbsent(
                            row.name(), table -> conflictColumns(meta, table).orElseThrow())
                        .read(row));
          }
          return page;
        });
  }

  private Optional<ConflictColumns> conflictColumns(MetaTables meta, String table) {
    return Optional.of(table)
        .filter(Names::isValid)
        .map(valid -> meta.merges().conflictColumns(repository, valid))
        .map(document -> Json.parse(document).as(ConflictColumns.class));
  }

  private NotFoundException noConflict(MetaTables meta, String table) {
    return new NotFoundException(
        "There is no such conflict in %s. %s"
            .formatted(
                quote(table), Names.suggest(table, meta.merges().namesInConflict(repository))));
  }

  private MergeRun attempt(History history) {
    return new MergeRun(history, fetcher, merge);
  }

  private <T> T changing(Function<History, T> work) {
    return views.changing(
        () ->
            LockMode.EXCLUSIVE.run(
                host,
                repository,
                history -> {
                  checkPending(history.meta());
                  return work.apply(history);
                }));
  }

  private void checkPending(MetaTables meta) {
    if (!merge.equals(meta.merges().find(repository))) {
      throw new NotFoundException("This merge of repository " + quote(repository) + " has ended.");
    }
  }
}
