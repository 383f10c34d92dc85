package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.InferredType;
import dev.granary.files.internal.read.Source;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Plans a table that the store doesn't have yet: its types, key and indexes. */
final class NewTable {
  private static final String GENERATED_KEY = "_id";

  private final SourceProfile survey;
  private final Source source;
  private final Notices notices;

  NewTable(SourceProfile survey, Notices notices) {
    this.survey = survey;
    this.source = survey.source();
    this.notices = notices;
  }

  /** References stay as the source declares them, for {@link References} to settle. */
  Plan plan(String name, List<String> givenKey) {
    if (survey.columns().isEmpty()) {
      throw new BadInputException(source.origin() + " has no columns to make a table of.");
    }
    Table table = Table.of(name, survey.fields().stream().map(this::column).toList());
    Optional<Table> declared = source.declared();
    List<String> declaredKey = declared.map(Table::keyColumns).orElse(List.of());
    Plan plan;
    if (!givenKey.isEmpty()) {
      plan = withGivenKey(table, givenKey.stream().map(survey::field).map(Field::name).toList());
    } else if (declaredKey.isEmpty()) {
      plan = withKeyIfFit(table, List.of(survey.columns().get(0)), Plan.KeyOrigin.FIRST_COLUMN);
    } else {
      plan = withKeyIfFit(table, declaredKey, Plan.KeyOrigin.DECLARED);
    }
    return declared
        .map(definition -> plan.withTable(withRules(plan.table(), definition)))
        .orElse(plan);
  }

  /** The column for a field, with no rules yet. */
  Column column(Field field) {
    Column column = Column.of(field.name(), field.type());
    if (field.named() != null) {
      return column;
    }
    Column declared =
        source.declared().map(table -> table.columns().get(field.position())).orElse(column);
    InferredType.Remark remark = field.verdict().remark();
    if (declared.type() != column.type() && declared.nativeType().isEmpty() && remark == null) {
      boolean counted =
          (declared.type() == ColumnType.TIMESTAMP || declared.type() == ColumnType.DATE)
              && (column.type() == ColumnType.LONG || column.type() == ColumnType.DOUBLE);
      note(
          "Column %s is imported as %s, since not all its values fit %s."
                  .formatted(quote(column.name()), column.type(), declared.type())
              + (counted
                  ? " For Unix times, use --date-format %1$s=unix-seconds or %1$s=unix-millis."
                      .formatted(column.name())
                  : ""));
    }
    if (remark != null) {
      notices.later(
          source.message(new RecordError(quote(field.name()), remark.text()), remark.position()));
    }
    return column;
  }

  private Plan withGivenKey(Table table, List<String> key) {
    if (Set.copyOf(key).size() < key.size()) {
      throw new BadInputException("--key names a column twice. Name each once.");
    }
    return new Plan(survey, keyed(table, key), Plan.KeyOrigin.GIVEN, Changes.NONE);
  }

  private Plan withKeyIfFit(Table table, List<String> key, Plan.KeyOrigin origin) {
    Optional<String> obstacle =
        KeyCheck.firstObstacle(survey, key.stream().map(table::column).toList());
    if (obstacle.isEmpty()) {
      return new Plan(survey, keyed(table, key), origin, Changes.NONE);
    }
    String name = GENERATED_KEY;
    for (int suffix = 2; survey.find(name).isPresent(); suffix++) {
      name = GENERATED_KEY + suffix;
    }
    notices.later("%s, so the key is a generated %s.".formatted(obstacle.get(), quote(name)));
    List<Column> columns = new ArrayList<>(table.columns());
    columns.add(0, Column.of(name, ColumnType.LONG));
    return new Plan(
        survey,
        table.withColumns(columns).generatedKey(name),
        Plan.KeyOrigin.GENERATED,
        Changes.NONE);
  }

  /** A key that was generated where the rows come from goes on being generated. */
  private Table keyed(Table table, List<String> key) {
    String first = key.get(0);
    boolean generated =
        source
            .declared()
            .map(
                declared ->
                    declared.column(first).isGenerated()
                        && declared.column(first).defaultValue().isEmpty())
            .orElse(first.equals(GENERATED_KEY));
    return key.size() == 1 && generated && table.column(first).type() == ColumnType.LONG
        ? table.generatedKey(first)
        : table.key(key);
  }

  private Table withRules(Table keyed, Table declared) {
    Map<List<String>, Index> indexes = new LinkedHashMap<>();
    declared.indexes().stream()
        .filter(Index::isPlain)
        .forEach(index -> indexes.put(index.columns(), index));
    List<String> formerKey = declared.keyColumns();
    if (!formerKey.isEmpty()) {
      indexes.put(formerKey, new Index(formerKey, true));
    }
    indexes.remove(keyed.keyColumns());
    Table table = withDeclaredRules(keyed, declared).withReferences(declared.references());
    for (Index index : indexes.values()) {
      if (index.columns().stream().anyMatch(name -> keyed.column(name).type() == ColumnType.JSON)) {
        note("Left out the index on " + quote(index.columns()) + ": JSON cannot be indexed.");
      } else {
        table = table.index(index);
      }
    }
    // SQLite lets a key hold null, so being in one doesn't make a column required.
    return table.required(
        declared.columns().stream()
            .filter(column -> column.isRequired() && !formerKey.contains(column.name()))
            .map(Column::name)
            .toArray(String[]::new));
  }

  /** A rule holds values of the declared types, so it goes only with those. */
  private Table withDeclaredRules(Table keyed, Table declared) {
    Predicate<String> asDeclared =
        name -> keyed.column(name).type() == declared.column(name).type();
    Table table = keyed;
    for (Column column : declared.columns()) {
      Optional<Default> value = column.defaultValue();
      if (value.isPresent()
          && asDeclared.test(column.name())
          && !keyed.keyColumns().contains(column.name())) {
        table = table.withDefault(column.name(), value.get());
      } else if (value.isPresent()) {
        note("Left out the default of " + quote(column.name()) + ".");
      }
    }
    for (Index index : declared.indexes()) {
      if (!index.isPlain() && index.usedColumns().stream().allMatch(asDeclared)) {
        table = table.index(index);
      } else if (!index.isPlain()) {
        note(
            "Left out an index on "
                + quote(index.columns())
                + ", since a column has another type now.");
      }
    }
    for (Check check : declared.checks()) {
      if (check.columns().stream().allMatch(asDeclared)) {
        table = table.check(check.name(), check.filter());
      } else {
        note(
            "Left out the check " + quote(check.name()) + ", since a column has another type now.");
      }
    }
    return table;
  }

  private void note(String note) {
    notices.later(source.origin() + ": " + note);
  }
}
