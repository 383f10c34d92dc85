package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Traces a store's refusal back to the rows of a file.
 *
 * @param columns the ones that {@code guilty} looks at
 * @param guilty takes a row's number among those written, from 1, and the row
 */
record ViolationLocator(
    Load load, List<Column> columns, BiPredicate<Long, Row> guilty, String cause) {
  /** How a bulk write says which of its rows it refused. */
  private static final Pattern POSITION = Pattern.compile("Row (\\d+): (.*)", Pattern.DOTALL);

  /** Finds the row of the file that made one load's bulk write fail. */
  static Optional<ViolationLocator> onRow(Load load, GranaryException failure) {
    Matcher message = POSITION.matcher(String.valueOf(failure.getMessage()));
    if (!message.matches()) {
      return Optional.empty();
    }
    long position = Long.parseLong(message.group(1));
    Table table = load.plan().table();
    String cause = isKey(failure) && !isMixed(table) ? keyTaken(table) : message.group(2);
    return Optional.of(
        new ViolationLocator(load, List.of(), (number, row) -> number == position, cause));
  }

  /** For a rule that is found broken after the rows are written, when only its values are known. */
  static Optional<ViolationLocator> onValues(List<Load> loads, GranaryException failure) {
    if (!(failure instanceof ConstraintViolationException violation)) {
      return Optional.empty();
    }
    Key values = violation.values().orElse(null);
    for (Load load : loads) {
      Plan plan = load.plan();
      if (values != null
          && violation.kind() == ConstraintViolationException.Kind.REFERENCE
          && plan.table().name().equals(violation.table())
          && violation.columns().stream().allMatch(name -> plan.survey().find(name).isPresent())) {
        String cause =
            "The value %s points at nothing. %s%s"
                .formatted(
                    quote(spelled(values)),
                    violation.getMessage(),
                    plan.creates() ? " Or import with --no-references." : "");
        List<Column> columns = violation.columns().stream().map(plan.table()::column).toList();
        return Optional.of(
            new ViolationLocator(load, columns, (number, row) -> has(row, values), cause));
      }
    }
    return Optional.empty();
  }

  static boolean isKey(GranaryException failure) {
    return failure instanceof ConstraintViolationException violation
        && violation.kind() == ConstraintViolationException.Kind.KEY;
  }

  static String keyTaken(Table table) {
    return "Table %s already has a row with this %s.%s"
        .formatted(
            quote(table.name()),
            quote(table.keyColumns()),
            isMixed(table) ? "" : " To replace rows, use --mode upsert or sync.");
  }

  /** The shipped rows of such a table cannot be replaced. */
  private static boolean isMixed(Table table) {
    return table.labels().contains("mixed");
  }

  private static boolean has(Row row, Key values) {
    Collection<@Nullable Object> cells = row.asMap().values();
    return !cells.contains(null) && Key.of(cells.toArray()).equals(values);
  }

  /** Says whether any row is to blame. */
  boolean tell(BadRowSearch.Listener listener) {
    boolean any = false;
    try (RowPass rows = load.open(columns)) {
      for (long number = 1; rows.hasNext(); number++) {
        if (guilty.test(number, rows.next())) {
          listener.bad(rows.records(), rows.index(), new RecordError("", cause));
          any = true;
        }
      }
    }
    return any;
  }

  /** The error that names the rows' places. */
  GranaryException located(GranaryException failure) {
    Faults faults = new Faults();
    if (!tell(faults.listener(load.plan().survey().source()))) {
      return failure;
    }
    BadInputException located = faults.toException();
    located.addSuppressed(failure);
    return located;
  }

  static String spelled(Key key) {
    return key.values().stream()
        .map(
            value ->
                value instanceof BigDecimal number
                    ? number.toPlainString()
                    : value instanceof byte[] bytes
                        ? ColumnType.BYTES.format(bytes)
                        : value.toString())
        .collect(joining(", "));
  }
}
