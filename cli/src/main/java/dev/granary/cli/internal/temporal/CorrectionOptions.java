package dev.granary.cli.internal.temporal;

import static dev.granary.internal.Names.quote;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.argument.RowArguments;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.error.NotFoundException;
import dev.granary.internal.check.Keys;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.temporal.Period;
import dev.granary.temporal.Temporal;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code granary temporal correct}, and what they do. */
final class CorrectionOptions extends NoteOptions {
  @Option(
      names = "--from",
      paramLabel = "TIME",
      required = true,
      description = "The start of the portion.")
  private Instant from;

  @Option(
      names = "--to",
      paramLabel = "TIME",
      description = "Its end, which is not in it. Default: none.")
  private @Nullable Instant to;

  @Option(names = "--change", paramLabel = "C=V", description = "Set a column; repeat it for more.")
  private Map<String, String> changes = new LinkedHashMap<>();

  @Option(names = "--clear", paramLabel = "C", description = "Set a column to null.")
  private List<String> cleared = new ArrayList<>();

  @Option(
      names = "--put",
      description = "Make the changes the whole row, also where there was none.")
  private boolean put;

  @Option(names = "--delete", description = "The row did not exist then.")
  private boolean delete;

  void check() {
    if (delete == (put || !changes.isEmpty() || !cleared.isEmpty())) {
      throw new WrongCall("Give either --delete, or changes with --change, --clear or --put.");
    }
    if (to != null && !to.isAfter(from)) {
      throw new WrongCall("--to must be after --from.");
    }
  }

  /** Returns what it did, as a sentence. */
  String apply(Storage storage, RowArguments row) {
    Temporal temporal = temporal(storage);
    Table table = temporal.at(from).describe(row.table());
    Key key = row.key(table);
    Period portion = new Period(from, Optional.ofNullable(to));
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    changes.forEach(
        (column, text) -> values.put(column, Conditions.value(table.column(column), text)));
    cleared.forEach(column -> values.put(column, null));
    if (put) {
      IntStream.range(0, key.size())
          .forEach(index -> values.put(table.keyColumns().get(index), key.get(index)));
      temporal.put(table.name(), Row.from(values), portion);
      return "The row holds for all of that time.";
    }
    Filter filter = Keys.matching(table.keyColumns(), key);
    long versions =
        delete
            ? temporal.delete(table.name(), filter, portion)
            : temporal.update(table.name(), filter, Row.from(values), portion);
    if (versions == 0
        && temporal.history(table.name(), key).stream()
            .noneMatch(
                version ->
                    version.valid().contains(from) || portion.contains(version.valid().from()))) {
      throw new NotFoundException(
          "Table %s has no row with the key %s in that time.%s"
              .formatted(
                  quote(table.name()),
                  quote(row.values()),
                  delete ? "" : " To add one, give --put."));
    }
    return "Corrected " + Messages.count(versions, "version") + ".";
  }
}
