package dev.granary.temporal.graph;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One type of entity, kept in the table of its name. Immutable: methods that change something
 * return a copy.
 */
public final class Entity {
  private final String name;
  private String key = "id";
  private List<Column> fields = List.of();
  private List<String> externalId = List.of();
  private boolean withinParent;
  private boolean keepsAbsent;
  private Optional<String> start = Optional.empty();
  private boolean inheritsStart;
  private Optional<String> end = Optional.empty();
  private Row beforeEnd = Row.of();
  private List<Relation> relations = List.of();

  private Entity(String name) {
    this.name = name;
  }

  public static Entity of(String name) {
    return new Entity(name);
  }

  /**
   * Names the column of the generated key, by default {@code id}. Graphs that are read have it; in
   * those that are written it is ignored.
   */
  public Entity key(String column) {
    return with(copy -> copy.key = column);
  }

  /** Declares a field. Records declare their own, and a table that exists needs none. */
  public Entity field(Column column) {
    return with(copy -> copy.fields = plus(fields, column));
  }

  public Entity field(String field, ColumnType type) {
    return field(Column.of(field, type));
  }

  /**
   * Names the fields that identify an entity. Only an entity that is always a single child can do
   * without.
   */
  public Entity externalId(String... identifying) {
    return with(copy -> copy.externalId = List.of(identifying));
  }

  /** Makes the external id count only among the children of one owner. */
  public Entity withinParent() {
    return with(copy -> copy.withinParent = true);
  }

  /**
   * Has an absent field or relation keep what is stored. By default it clears it. In a record, null
   * is absent.
   */
  public Entity keepAbsent() {
    return with(copy -> copy.keepsAbsent = true);
  }

  /** A new entity starts at this date or timestamp field, if that is before the ingest. */
  public Entity startsAt(String field) {
    return with(copy -> copy.start = Optional.of(field));
  }

  /** A new entity starts no later than its parent, if that is new too. */
  public Entity inheritStart() {
    return with(copy -> copy.inheritsStart = true);
  }

  /**
   * Splits the history at this date or timestamp field, if that is before the ingest. Until then
   * the field is null, and a new entity has the values of {@code before}.
   */
  public Entity endsAt(String field, Row before) {
    return with(
        copy -> {
          copy.end = Optional.of(field);
          copy.beforeEnd = before;
        });
  }

  public Entity has(Relation relation) {
    return with(copy -> copy.relations = plus(relations, relation));
  }

  public String name() {
    return name;
  }

  public String key() {
    return key;
  }

  public List<Column> fields() {
    return fields;
  }

  public List<String> externalId() {
    return externalId;
  }

  public boolean isWithinParent() {
    return withinParent || externalId.isEmpty();
  }

  public boolean keepsAbsent() {
    return keepsAbsent;
  }

  public Optional<String> start() {
    return start;
  }

  public boolean inheritsStart() {
    return inheritsStart;
  }

  public Optional<String> end() {
    return end;
  }

  public Row beforeEnd() {
    return beforeEnd;
  }

  public List<Relation> relations() {
    return relations;
  }

  private static <T> List<T> plus(List<T> items, T item) {
    return Stream.concat(items.stream(), Stream.of(item)).toList();
  }

  private Entity with(Consumer<Entity> change) {
    Entity copy = new Entity(name);
    copy.key = key;
    copy.fields = fields;
    copy.externalId = externalId;
    copy.withinParent = withinParent;
    copy.keepsAbsent = keepsAbsent;
    copy.start = start;
    copy.inheritsStart = inheritsStart;
    copy.end = end;
    copy.beforeEnd = beforeEnd;
    copy.relations = relations;
    change.accept(copy);
    return copy;
  }
}
