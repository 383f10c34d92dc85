package dev.granary.split.internal.integrity;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.GranaryException;
import dev.granary.error.ReadOnlyException;
import dev.granary.schema.Check;
import dev.granary.spi.Violations;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns a refusal in SQLite's words into the error that every backend gives. */
public final class ViolationDiagnosis {
  private ViolationDiagnosis() {}

  /**
   * Explains a refusal while its transaction is still open.
   *
   * @param written the tables to suspect first of a broken reference
   */
  public static GranaryException explain(
      SqlConnection connection,
      Schema schema,
      ConstraintViolationException raw,
      Set<String> written) {
    if (!raw.table().isEmpty()) {
      return raw;
    }
    if (raw.kind() == Kind.REFERENCE) {
      ReferenceCheck check = new ReferenceCheck(connection, schema);
      Optional<ConstraintViolationException> found =
          check.violation(written::contains).or(() -> check.violation(table -> true));
      if (found.isPresent()) {
        return found.get();
      }
    }
    String words = String.valueOf(raw.getMessage());
    // Several tables may have checks of one name.
    for (SplitTable table :
        schema.tables().stream()
            .sorted(Comparator.comparing(other -> !written.contains(other.name())))
            .toList()) {
      GranaryException known = recognize(table, words);
      known = known == null ? recognizeRule(schema, table, words) : known;
      if (known != null) {
        return known;
      }
    }
    String table = written.size() == 1 ? written.iterator().next() : "";
    return new ConstraintViolationException(
        raw.kind(),
        table,
        List.of(),
        "A rule of %s refused the write: %s."
            .formatted(table.isEmpty() ? "a table" : "table " + quote(table), words));
  }

  public static ReadOnlyException shippedRow(SplitTable table) {
    return new ReadOnlyException(shippedWords(table));
  }

  static String shippedWords(SplitTable table) {
    return "A shipped row of table %s cannot change. Build and deploy a new release."
        .formatted(quote(table.name()));
  }

  static String repeatedWords(SplitTable table, List<String> columns) {
    String prefix = SplitFormat.physical(table.name()) + ".";
    return columns.stream()
        .map(column -> prefix + column)
        .collect(joining(", ", "UNIQUE constraint failed: ", ""));
  }

  /** What SQLite says of an index that is not plain. */
  static String ruleWords(String index) {
    return "UNIQUE constraint failed: index " + Sql.literal(index);
  }

  private static @Nullable GranaryException recognizeRule(
      Schema schema, SplitTable table, String words) {
    for (Check check : table.definition().checks()) {
      if (words.equals("CHECK constraint failed: " + check.name())) {
        return Violations.check(table.name(), check.name());
      }
    }
    return schema.mutableFile().find(table.name()).stream()
        .flatMap(stored -> stored.indexes().stream())
        .filter(
            stored ->
                words.equals(ruleWords(stored.name()))
                    || words.equals(repeatedWords(table, stored.index().columns())))
        .findFirst()
        .map(stored -> Violations.unique(table.name(), stored.index().columns()))
        .orElse(null);
  }

  /** Names can hold any character, so messages are built and compared, never taken apart. */
  private static @Nullable GranaryException recognize(SplitTable table, String words) {
    if (words.equals(shippedWords(table))) {
      return shippedRow(table);
    }
    for (List<String> columns : table.uniqueColumns()) {
      if (words.equals(repeatedWords(table, columns))) {
        return columns.equals(table.definition().keyColumns())
            ? Violations.key(table.name(), columns)
            : Violations.unique(table.name(), columns);
      }
    }
    String prefix = "NOT NULL constraint failed: " + SplitFormat.physical(table.name()) + ".";
    for (String column : table.definition().shape().columns()) {
      if (words.equals(prefix + column)) {
        return Violations.required(table.name(), column);
      }
    }
    return null;
  }
}
