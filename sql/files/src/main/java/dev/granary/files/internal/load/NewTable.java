package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.read.Source;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Plans a table that the store doesn't have yet: its types, key and indexes. */
final class NewTable {
  private static final String GENERATED_KEY = "_id";

  private final Survey survey;
  private final Source source;
  private final Notices notices;

  NewTable(Survey survey, Notices notices) {
    this.survey = survey;
    this.source = survey.source();
    this.notices = notices;
  }

  /** References stay as the source declares them, for {@link References} to settle. */
  Plan plan(String name, List<String> givenKey) {
    if (survey.columns().isEmpty()) {
      throw new BadInputException(source.origin() + " has no columns to make a table of.");
    }
    Table table =
        Table.of(name, IntStream.range(0, survey.columns().size()).mapToObj(this::column).toList());
    Optional<Table> declared = source.declared();
    List<String> declaredKey = declared.map(Table::keyColumns).orElse(List.of());
    Plan plan;
    if (!givenKey.isEmpty()) {
      plan = withGivenKey(table, givenKey.stream().map(survey::column).toList());
    } else if (declaredKey.isEmpty()) {
      plan = withKeyIfFit(table, List.of(survey.columns().get(0)), Plan.KeyOrigin.FIRST_COLUMN);
    } else {
      plan = withKeyIfFit(table, declaredKey, Plan.KeyOrigin.DECLARED);
    }
    return declared
        .map(definition -> plan.withTable(withRules(plan.table(), definition)))
        .orElse(plan);
  }

  /** The column at a position of the source, with no rules yet. */
  Column column(int position) {
    Column column = Column.of(survey.columns().get(position), survey.types().get(position).type());
    Column declared = source.declared().map(table -> table.columns().get(position)).orElse(column);
    if (declared.type() != column.type() && declared.nativeType().isEmpty()) {
      note(
          "Column %s is imported as %s, since not all its values fit %s."
              .formatted(quote(column.name()), column.type(), declared.type()));
    }
    return column;
  }

  private Plan withGivenKey(Table table, List<String> key) {
    if (Set.copyOf(key).size() < key.size()) {
      throw new BadInputException("--key names a column twice. Name each once.");
    }
    Optional<KeyCheck.Obstacle> obstacle =
        KeyCheck.of(survey, key.stream().map(table::column).toList());
    if (obstacle.isPresent()) {
      throw source.fault(
          obstacle.get().place(), obstacle.get().cause() + ", so it cannot be the key.");
    }
    return new Plan(survey, keyed(table, key), Plan.KeyOrigin.GIVEN, List.of());
  }

  private Plan withKeyIfFit(Table table, List<String> key, Plan.KeyOrigin origin) {
    Optional<KeyCheck.Obstacle> obstacle =
        KeyCheck.of(survey, key.stream().map(table::column).toList());
    if (obstacle.isEmpty()) {
      return new Plan(survey, keyed(table, key), origin, List.of());
    }
    String name = GENERATED_KEY;
    for (int suffix = 2; survey.position(name) >= 0; suffix++) {
      name = GENERATED_KEY + suffix;
    }
    notices.later(
        "%s, %s: %s, so the key is a generated %s."
            .formatted(
                source.origin(), obstacle.get().place(), obstacle.get().cause(), quote(name)));
    List<Column> columns = new ArrayList<>(table.columns());
    columns.add(0, Column.of(name, ColumnType.LONG));
    return new Plan(
        survey, table.withColumns(columns).generatedKey(name), Plan.KeyOrigin.GENERATED, List.of());
  }

  /** A key that was generated where the rows come from goes on being generated. */
  private Table keyed(Table table, List<String> key) {
    String first = key.get(0);
    boolean generated =
        source
            .declared()
            .map(declared -> declared.column(first).isGenerated())
            .orElse(first.equals(GENERATED_KEY));
    return key.size() == 1 && generated && table.column(first).type() == ColumnType.LONG
        ? table.generatedKey(first)
        : table.key(key);
  }

  private Table withRules(Table keyed, Table declared) {
    Map<List<String>, Index> indexes = new LinkedHashMap<>();
    declared.indexes().forEach(index -> indexes.put(index.columns(), index));
    List<String> formerKey = declared.keyColumns();
    if (!formerKey.isEmpty()) {
      indexes.put(formerKey, new Index(formerKey, true));
    }
    indexes.remove(keyed.keyColumns());
    Table table = keyed.withReferences(declared.references());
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

  private void note(String note) {
    notices.later(source.origin() + ": " + note);
  }
}
