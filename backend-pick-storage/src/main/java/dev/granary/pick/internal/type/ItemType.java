package dev.granary.pick.internal.type;

import dev.granary.internal.json.StoredObject;
import dev.granary.internal.json.TableJson;
import dev.granary.pick.Datastore;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.IntStream;

/**
 * A table as an item type. Immutable.
 *
 * <p>Each column has a field, its member in the sheets. A field is never renamed or used again, so
 * renaming or dropping a column rewrites nothing, and a field has one type in all of history.
 */
public final class ItemType {
  private final int id;
  private final Table table;
  private final Uuids uuids;

  /** Every field that the type has had. A field's position here is its column's number. */
  private final List<String> fields;

  private final List<Integer> numbers;
  private final List<StoredEmbed> steps;
  private final List<CalculatedProperty> calculated;
  private final Sheets sheets;
  private final boolean resident;

  private ItemType(
      int id,
      Table table,
      Uuids uuids,
      List<String> fields,
      List<Integer> numbers,
      List<StoredEmbed> steps,
      List<CalculatedProperty> calculated) {
    this.id = id;
    this.table = table;
    this.uuids = uuids;
    this.fields = fields;
    this.numbers = numbers;
    this.steps = steps;
    this.calculated = calculated;
    this.sheets = new Sheets(table, numbers.stream().map(fields::get).toList());
    this.resident = datastore(table).equals(Optional.of(Datastore.ELASTICSEARCH));
  }

  public static ItemType create(int id, Table table) {
    List<String> fields = table.shape().columns();
    return new ItemType(
        id,
        table,
        new Uuids(UUID.randomUUID().toString()),
        fields,
        IntStream.range(0, fields.size()).boxed().toList(),
        List.of(),
        List.of());
  }

  public static ItemType parse(int id, String definition) {
    StoredObject json = StoredObject.parse(definition);
    return new ItemType(
        id,
        TableJson.read(json.object("table")),
        new Uuids(json.text("salt")),
        json.texts("fields"),
        json.numbers("numbers"),
        json.objects("steps").stream().map(StoredEmbed::of).toList(),
        json.objects("calculated").stream().map(CalculatedProperty::of).toList());
  }

  /** What a table's annotation says. A value that names no datastore is bad input. */
  public static Optional<Datastore> datastore(Table table) {
    Json named = table.annotations().get(Datastore.ANNOTATION);
    return named == null
        ? Optional.empty()
        : Optional.of(Datastore.of(String.valueOf(named.value())));
  }

  public String toJson() {
    return Json.of(
            Map.of(
                "table",
                TableJson.write(table),
                "salt",
                uuids.salt(),
                "fields",
                fields,
                "numbers",
                numbers,
                "steps",
                steps.stream().map(StoredEmbed::toJson).toList(),
                "calculated",
                calculated.stream().map(CalculatedProperty::toJson).toList()))
        .text();
  }

  public int id() {
    return id;
  }

  public String name() {
    return table.name();
  }

  public Table table() {
    return table;
  }

  public Sheets sheets() {
    return sheets;
  }

  public List<StoredEmbed> steps() {
    return steps;
  }

  public List<CalculatedProperty> calculated() {
    return calculated;
  }

  /** Whether its properties live in Elasticsearch. */
  public boolean isResident() {
    return resident;
  }

  public UUID uuid(Key key) {
    return uuids.of(key);
  }

  /** As {@link #uuid}, in SQL, for a key that is one long. */
  public String uuidOfLong(String key) {
    return uuids.ofLong(key);
  }

  public int number(String column) {
    return numbers.get(table.shape().indexOf(table.column(column).name()));
  }

  public List<Integer> numbers(List<String> columns) {
    return columns.stream().map(this::number).toList();
  }

  /** The names of those of the columns that still exist. */
  public List<String> columns(List<Integer> wanted) {
    return wanted.stream()
        .filter(numbers::contains)
        .map(number -> table.shape().columns().get(numbers.indexOf(number)))
        .toList();
  }

  public String field(String column) {
    return fields.get(number(column));
  }

  /** The present name of a field's column, or a name that says it is gone. */
  public String nameOf(String field) {
    List<String> column = columns(List.of(fields.indexOf(field)));
    return column.isEmpty() ? field + " (dropped)" : column.get(0);
  }

  /**
   * The columns that the database has of a resident type: those of keys, indexes, checks and
   * references.
   */
  public Set<String> anchors() {
    Set<String> anchors = new TreeSet<>(table.keyColumns());
    table.indexes().forEach(index -> anchors.addAll(index.usedColumns()));
    table.checks().forEach(check -> anchors.addAll(check.columns()));
    table.references().forEach(reference -> anchors.addAll(reference.columns()));
    return anchors;
  }

  /** With another definition, whose columns are the same but for their names. */
  public ItemType withTable(Table next) {
    return new ItemType(id, next, uuids, fields, numbers, steps, calculated);
  }

  /**
   * Returns a copy with a new field for a column: one that is added at the end, or that has another
   * type.
   */
  public ItemType withColumn(Table next, String column) {
    String field = column;
    for (int use = 2; fields.contains(field); use++) {
      field = column + "~" + use;
    }
    List<String> nextFields = new ArrayList<>(fields);
    List<Integer> nextNumbers = new ArrayList<>(numbers);
    if (table.hasColumn(column)) {
      nextNumbers.set(table.shape().indexOf(column), fields.size());
    } else {
      nextNumbers.add(fields.size());
    }
    nextFields.add(field);
    return new ItemType(id, next, uuids, nextFields, nextNumbers, steps, calculated);
  }

  /** Returns a copy with a definition that lacks one column. */
  public ItemType withoutColumn(Table next, String column) {
    List<Integer> nextNumbers = new ArrayList<>(numbers);
    nextNumbers.remove(table.shape().indexOf(column));
    return new ItemType(id, next, uuids, fields, nextNumbers, steps, calculated);
  }

  public ItemType withSteps(List<StoredEmbed> next) {
    return new ItemType(id, table, uuids, fields, numbers, next, calculated);
  }

  public ItemType withCalculated(List<CalculatedProperty> next) {
    return new ItemType(id, table, uuids, fields, numbers, steps, next);
  }

  /** This definition, brought back, with the fields that a later one has used up. */
  public ItemType restoredOver(ItemType later) {
    return new ItemType(id, table, uuids, later.fields, numbers, steps, calculated);
  }
}
