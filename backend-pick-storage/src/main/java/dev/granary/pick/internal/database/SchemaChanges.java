package dev.granary.pick.internal.database;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.granary.error.BadInputException;
import dev.granary.internal.check.TypeChange;
import dev.granary.internal.rule.Defaults;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.type.ResolvedEmbed;
import dev.granary.pick.internal.type.Schema;
import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Changes item types in a transaction, and queues the documents that the change outdates. */
public final class SchemaChanges implements SchemaSteps {
  private static final String CREATE = SqlFiles.read(SchemaChanges.class, "create-type.sql");

  private final ItemTransaction transaction;
  private final SqlConnection connection;
  private final TypeMapper mapper;
  private final ItemWrites writes;
  private final ReferenceChecks references;

  SchemaChanges(ItemTransaction transaction, ItemWrites writes, ReferenceChecks references) {
    this.transaction = transaction;
    this.connection = transaction.connection();
    this.writes = writes;
    this.references = references;
    this.mapper = TypeMapper.MAPPERS.on(connection);
  }

  /** Stores a type with another view. Nothing happens if it is the same. */
  public void redefine(ItemType type) {
    if (!type.toJson().equals(transaction.schema().type(type.name()).toJson())) {
      references.check();
      define(List.of(type), List.of());
    }
  }

  @Override
  public void createTables(List<Table> tables) {
    List<ItemType> types =
        tables.stream().map(table -> checked(ItemType.create(mapper.nextId(), table))).toList();
    for (ItemType type : types) {
      connection.executeOnce(CREATE.replace("{id}", Integer.toString(type.id())));
      createIndexes(type, ItemTable.rules(type));
      ItemTable.addChecks(type, Set.of(), ItemTable.name(type)).forEach(connection::executeOnce);
    }
    define(types, List.of());
  }

  @Override
  public void dropTables(List<Table> tables) {
    drop(tables.stream().map(this::type).toList(), List.of());
  }

  @Override
  public void addColumn(Table table, Column column, @Nullable Object fill) {
    ItemType before = type(table);
    if (fill == null
        && column.isRequired()
        && !column.isGenerated()
        && connection.number(ItemTable.statements(before, ItemTable.name(before)).any(Filter.all()))
            > 0) {
      throw Violations.required(table.name(), column.name());
    }
    ItemType after = change(before.withColumn(table, column.name()), List.of());
    if (fill != null) {
      writes.update(after, Filter.all(), Row.of(column.name(), fill));
    } else if (column.isGenerated()) {
      writes.rewrite(before, after, row -> Defaults.fill(table, row));
    }
  }

  @Override
  public void renameTable(Table table, String from) {
    ItemType before = transaction.schema().type(from);
    List<ItemType> changed =
        new ArrayList<>(
            referrers(before, reference -> reference.to(table.name(), reference.targetColumns())));
    changed.add(before.withTable(table));
    define(changed, List.of());
    mapper.enqueue(before.id());
  }

  /** The column gets a new field, since a field has one type in all of history. */
  @Override
  public void changeType(Table table, Column column) {
    String name = column.name();
    ColumnType to = table.column(name).type();
    ItemType before = type(table);
    if (to == column.type()) {
      return;
    }
    ItemType after = before.withColumn(table, name);
    UnaryOperator<ItemType> renumbered =
        type ->
            type.withSteps(
                type.steps().stream()
                    .map(
                        step ->
                            step.renumbered(before.id(), before.number(name), after.number(name)))
                    .toList());
    change(
        renumbered.apply(after),
        transaction.schema().types().stream()
            .filter(other -> other.id() != before.id() && !other.steps().isEmpty())
            .map(renumbered)
            .toList(),
        Optional.of(
            row ->
                row.get(name) == null
                    ? row
                    : row.with(
                        name,
                        TypeChange.convert(column.type(), to, requireNonNull(row.get(name))))));
    transaction.reshaped(after);
  }

  @Override
  public void setRequired(Table table, String column) {
    if (table.column(column).isRequired()
        && writes.update(type(table), Filter.isNull(column), Row.of()) > 0) {
      throw Violations.required(table.name(), column);
    }
    change(table);
  }

  @Override
  public void setDefault(Table table, String column) {
    change(table);
  }

  @Override
  public void addCheck(Table table, Check check) {
    change(table);
  }

  @Override
  public void dropCheck(Table table, String name) {
    change(table);
  }

  @Override
  public void dropColumn(Table table, String column) {
    change(type(table).withoutColumn(table, column), List.of());
  }

  @Override
  public void renameColumn(Table table, String from, String to) {
    change(
        type(table).withTable(table),
        referrers(
            type(table),
            reference ->
                reference.to(
                    reference.target(),
                    reference.targetColumns().stream()
                        .map(column -> column.equals(from) ? to : column)
                        .toList())));
  }

  @Override
  public void addIndex(Table table, Index index) {
    transaction.reshaped(change(table));
  }

  @Override
  public void dropIndexes(Table table, Predicate<Index> dropped) {
    if (!type(table).table().equals(table)) {
      change(table);
    }
  }

  @Override
  public void addReference(Table table, Reference reference) {
    ItemType after = change(table);
    transaction.reshaped(after);
    references.check(
        new Schema.Relation(after, reference, transaction.schema().type(reference.target())));
  }

  @Override
  public void dropReference(Table table, List<String> columns) {
    change(table);
  }

  /** An annotation can move the properties to another datastore. */
  @Override
  public void writeNotes(Table table, @Nullable String column) {
    if (!type(table).table().equals(table)) {
      change(table);
    }
  }

  /** Each step has done so, since the indexes follow from the definition. */
  @Override
  public void indexReferences(Table table) {}

  private ItemType type(Table table) {
    return transaction.schema().type(table.name());
  }

  private ItemType change(Table table) {
    return change(type(table).withTable(table), List.of());
  }

  private ItemType change(ItemType after, List<ItemType> along) {
    return change(after, along, Optional.empty());
  }

  /**
   * Saves a type, with others that change along, and brings its indexes and sheets in line with it.
   */
  private ItemType change(
      ItemType after, List<ItemType> along, Optional<UnaryOperator<Row>> conversion) {
    ItemType before = type(after.table());
    List<ItemType> changed =
        new ArrayList<>(
            List.of(after.isResident() && !before.isResident() ? checked(after) : after));
    changed.addAll(along);
    define(changed, List.of());
    dropIndexes(without(ItemTable.rules(before), ItemTable.rules(after)));
    dropChecks(before, after);
    boolean anchorsGrow =
        after.isResident()
            && !before
                .numbers(List.copyOf(before.anchors()))
                .containsAll(after.numbers(List.copyOf(after.anchors())));
    if (conversion.isPresent() || anchorsGrow || before.isResident() != after.isResident()) {
      writes.rewrite(before, after, conversion.orElse(row -> row));
    }
    if (before.isResident() && !after.isResident()) {
      mapper.eraseRemoteProperties(after.id());
    }
    createIndexes(after, without(ItemTable.rules(after), ItemTable.rules(before)));
    addChecks(before, after);
    return after;
  }

  /**
   * The items stay until no snapshot has their type. Those of a resident type are in no snapshot.
   */
  void drop(List<ItemType> types, List<ItemType> savedAlong) {
    types.stream()
        .filter(ItemType::isResident)
        .forEach(type -> connection.executeOnce("DELETE FROM " + ItemTable.name(type)));
    define(savedAlong, types);
  }

  /** Saves and drops types. Writing the stamp refuses one of two concurrent changes. */
  private void define(List<ItemType> saved, List<ItemType> dropped) {
    Schema before = transaction.schema();
    Map<Integer, ItemType> types = new HashMap<>(Maps.uniqueIndex(before.types(), ItemType::id));
    dropped.forEach(type -> types.remove(type.id()));
    saved.forEach(type -> types.put(type.id(), type));
    Schema after = new Schema(UUID.randomUUID().getLeastSignificantBits(), types.values());
    mapper.restamp(after.stamp());
    transaction.schema = after;
    transaction.wrote();
    for (ItemType type : dropped) {
      mapper.drop(type.id());
      mapper.enqueue(type.id());
      transaction.removed();
    }
    saved.forEach(type -> mapper.save(type.id(), type.name(), type.isResident(), type.toJson()));
    for (ItemType type : after.types()) {
      ItemType older = before.find(type.id()).orElse(null);
      boolean touched =
          !type.equals(older) || !type.steps().isEmpty() || !type.table().references().isEmpty();
      if (touched
          && (older == null
              || !before.layout(older).signature().equals(after.layout(type).signature()))) {
        checkNames(after.layout(type));
        mapper.enqueue(type.id());
      }
    }
  }

  void createIndexes(ItemType type, List<ItemTable.Rule> rules) {
    rules.forEach(
        rule -> connection.executeOnce(ItemTable.createIndex(type, rule, ItemTable.name(type))));
  }

  void dropChecks(ItemType before, ItemType after) {
    Sets.difference(ItemTable.checks(before).keySet(), ItemTable.checks(after).keySet())
        .forEach(
            name ->
                connection.executeOnce(
                    "ALTER TABLE " + ItemTable.name(before) + " DROP CONSTRAINT " + name));
  }

  void addChecks(ItemType before, ItemType after) {
    ItemTable.addChecks(after, ItemTable.checks(before).keySet(), ItemTable.name(after))
        .forEach(connection::executeOnce);
  }

  void dropIndexes(List<ItemTable.Rule> rules) {
    rules.forEach(rule -> connection.executeOnce("DROP INDEX _granary." + rule.name()));
  }

  static List<ItemTable.Rule> without(List<ItemTable.Rule> rules, List<ItemTable.Rule> others) {
    Set<String> names = others.stream().map(ItemTable.Rule::name).collect(Collectors.toSet());
    return rules.stream().filter(rule -> !names.contains(rule.name())).toList();
  }

  private ItemType checked(ItemType type) {
    if (type.isResident()) {
      transaction.database.remote().checkConfigured(type.name());
    }
    return type;
  }

  /** The other types that refer to one, with those references changed. */
  private List<ItemType> referrers(ItemType target, UnaryOperator<Reference> change) {
    return transaction.schema().incoming(target).stream()
        .map(Schema.Relation::source)
        .distinct()
        .filter(source -> source.id() != target.id())
        .map(
            source ->
                source.withTable(
                    source
                        .table()
                        .withReferences(
                            source.table().references().stream()
                                .map(
                                    reference ->
                                        reference.target().equals(target.name())
                                            ? change.apply(reference)
                                            : reference)
                                .toList())))
        .toList();
  }

  private static void checkNames(Layout layout) {
    try {
      layout.shape();
      checkNames(layout.nodes());
    } catch (BadInputException clash) {
      throw new BadInputException(
          "In the view of table " + quote(layout.type().name()) + ": " + clash.getMessage());
    }
  }

  private static void checkNames(List<ResolvedEmbed> nodes) {
    for (ResolvedEmbed node : nodes) {
      node.shape();
      checkNames(node.nodes());
    }
  }
}
