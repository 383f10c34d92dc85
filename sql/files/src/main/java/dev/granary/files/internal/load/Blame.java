package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.value.Key;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns a store's refusal of a row into an error that names the row's place in its file. */
final class Blame {
  /** How a bulk write says which of its rows it refused. */
  private static final Pattern POSITION = Pattern.compile("Row (\\d+): (.*)", Pattern.DOTALL);

  private Blame() {}

  /** For a failure of the bulk write of one plan. */
  static GranaryException onRow(Plan plan, GranaryException failure) {
    Matcher message = POSITION.matcher(String.valueOf(failure.getMessage()));
    if (!message.matches()) {
      return failure;
    }
    long position = Long.parseLong(message.group(1));
    String cause = message.group(2);
    if (failure instanceof ConstraintViolationException violation
        && violation.kind() == ConstraintViolationException.Kind.KEY
        && !plan.table().labels().contains("mixed")) {
      cause =
          "Table %s already has a row with this %s. To replace rows, use --mode upsert or sync."
              .formatted(quote(violation.table()), quote(violation.columns()));
    }
    Source source = plan.survey().source();
    try (Records records = source.open()) {
      for (long row = 1; records.next(); row++) {
        if (row == position) {
          return located(source, records.place(), cause, failure);
        }
      }
    }
    return failure;
  }

  /** For a reference that is found broken at commit, when only its values are known. */
  static GranaryException onValues(List<Plan> plans, ConstraintViolationException violation) {
    Optional<Plan> found =
        plans.stream().filter(plan -> plan.table().name().equals(violation.table())).findFirst();
    if (found.isEmpty() || violation.kind() != ConstraintViolationException.Kind.REFERENCE) {
      return violation;
    }
    Plan plan = found.get();
    Source source = plan.survey().source();
    String cause =
        violation.getMessage() + (plan.creates() ? " Or import with --no-references." : "");
    List<Column> columns = violation.columns().stream().map(plan.table()::column).toList();
    Key values = violation.values().orElse(null);
    if (values != null && plan.filledColumns().containsAll(columns)) {
      try (RowPass rows = new RowPass(plan.survey(), columns)) {
        while (rows.hasNext()) {
          Collection<@Nullable Object> row = rows.next().asMap().values();
          if (!row.contains(null) && Key.of(row.toArray()).equals(values)) {
            String place = rows.place() + ", value " + quote(spelled(values));
            return located(source, place, cause, violation);
          }
        }
      }
    }
    return new BadInputException(source.origin() + ": " + cause, violation);
  }

  private static BadInputException located(
      Source source, String place, String cause, GranaryException failure) {
    BadInputException fault = source.fault(place, cause);
    fault.addSuppressed(failure);
    return fault;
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
