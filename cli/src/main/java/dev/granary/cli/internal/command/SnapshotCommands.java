package dev.granary.cli.internal.command;

import static dev.granary.internal.Names.quote;

import dev.granary.Change;
import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.output.Changes;
import dev.granary.cli.internal.output.Results;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary snapshot}. */
@Command(name = "snapshot", description = "Create, list, compare, restore and drop snapshots.")
public final class SnapshotCommands {
  private static final Row.Shape LISTING = Row.Shape.of("name", "created");
  private static final Row.Shape STAT = Row.Shape.of("table", "inserts", "updates", "deletes");

  private final Invocation invocation;

  public SnapshotCommands(Invocation invocation) {
    this.invocation = invocation;
  }

  @Command(name = "create", description = "Capture all tables as they are now.")
  void create(
      @Parameters(paramLabel = "NAME", description = "A name that is not in use.") String name) {
    try (Storage storage = invocation.openOrCreate()) {
      storage.snapshots().create(name);
    }
    invocation.messages().say("Created snapshot " + quote(name) + ".");
  }

  @Command(name = "restore", description = "Make all rows and definitions those of a snapshot.")
  void restore(@Parameters(paramLabel = "NAME", description = "The snapshot.") String name) {
    try (Storage storage = invocation.open()) {
      storage.snapshots().restore(name);
    }
    invocation.messages().say("Restored snapshot " + quote(name) + ".");
  }

  @Command(name = "drop", description = "Delete a snapshot.")
  void drop(@Parameters(paramLabel = "NAME", description = "The snapshot.") String name) {
    try (Storage storage = invocation.open()) {
      storage.snapshots().drop(name);
    }
    invocation.messages().say("Dropped snapshot " + quote(name) + ".");
  }

  @Command(name = "list", description = "List the snapshots, oldest first.")
  void list() {
    List<Row> rows =
        invocation.list(
            storage ->
                storage.snapshots().list().stream()
                    .map(snapshot -> LISTING.row(snapshot.name(), snapshot.created()))
                    .toList());
    invocation.results().all(LISTING, rows);
  }

  @Command(name = "diff", description = "Show the rows that differ.")
  void diff(
      @Parameters(index = "0", paramLabel = "A", description = "The earlier snapshot.") String from,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "B",
              description = "The later snapshot. Default: now.")
          @Nullable String to,
      @Option(names = "--stat", description = "Count the changes of each table.") boolean stat) {
    Results results = invocation.results();
    try (Storage storage = invocation.open();
        Stream<Change> changes =
            to == null ? storage.snapshots().diff(from) : storage.snapshots().diff(from, to)) {
      if (stat) {
        results.all(STAT, count(changes));
      } else {
        Changes.print(results, changes);
      }
    }
  }

  private static List<Row> count(Stream<Change> changes) {
    Map<String, Map<Change.Kind, Long>> counts = new LinkedHashMap<>();
    changes.forEach(
        change ->
            counts
                .computeIfAbsent(change.table(), table -> new EnumMap<>(Change.Kind.class))
                .merge(change.kind(), 1L, Long::sum));
    List<Row> rows = new ArrayList<>();
    counts.forEach(
        (table, kinds) ->
            rows.add(
                STAT.row(
                    table,
                    kinds.getOrDefault(Change.Kind.INSERT, 0L),
                    kinds.getOrDefault(Change.Kind.UPDATE, 0L),
                    kinds.getOrDefault(Change.Kind.DELETE, 0L))));
    return rows;
  }
}
