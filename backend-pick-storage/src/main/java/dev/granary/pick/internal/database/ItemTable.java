package dev.granary.pick.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import dev.granary.error.ConstraintViolationException;
import dev.granary.internal.check.Keys;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.schema.Indexes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The table of one type's current sheets. */
public final class ItemTable {
  /** One of its indexes. The name says what it is on, so equal names mean equal indexes. */
  record Rule(String name, Index index) {}

  /**
   * The member that exempts a sheet from the checks, while its unique values pass to another item.
   * No field has this name.
   */
  static final String IN_PASSING = "";

  private ItemTable() {}

  public static String name(int type) {
    return "_granary.items_" + type;
  }

  public static String name(ItemType type) {
    return name(type.id());
  }

  /** Values as an array's text. They must need no quotes, as numbers and uuids do. */
  public static String array(Collection<?> values) {
    return values.stream().map(Object::toString).collect(joining(",", "{", "}"));
  }

  /** Some columns' fields as an array. */
  public static String fields(ItemType type, Collection<String> columns) {
    return columns.stream()
        .map(column -> Sql.literal(type.field(column)))
        .collect(joining(", ", "ARRAY[", "]::text[]"));
  }

  static Statements statements(ItemType type, String source) {
    return new Statements(new SheetDialect(type), type.table(), source);
  }

  /** The columns that an index starts with. */
  public static Set<String> leadingColumns(Table table) {
    return indexes(table).stream().map(index -> index.columns().get(0)).collect(Collectors.toSet());
  }

  static List<Rule> rules(ItemType type) {
    return Stream.concat(
            indexes(type.table()).stream(),
            type.table().indexes().stream().filter(index -> !index.isPlain()))
        .map(index -> rule(type, index))
        .toList();
  }

  /**
   * The plain indexes. The key is unique through the uuid, so its index is only for order and
   * ranges.
   */
  private static Collection<Index> indexes(Table table) {
    Map<List<String>, Index> indexes = new LinkedHashMap<>();
    indexes.put(table.keyColumns(), new Index(table.keyColumns(), false));
    table.indexes().stream()
        .filter(Index::isPlain)
        .forEach(index -> indexes.putIfAbsent(index.columns(), index));
    Indexes.forReferences(table, table.references())
        .forEach(columns -> indexes.put(columns, new Index(columns, false)));
    return indexes.values();
  }

  static String createIndex(ItemType type, Rule rule, String table) {
    return "CREATE %sINDEX %s ON %s %s"
        .formatted(
            rule.index().unique() ? "UNIQUE " : "",
            rule.name(),
            table,
            writer(type, "properties").index(rule.index()));
  }

  static RuleWriter writer(ItemType type, String sheet) {
    SheetDialect dialect = new SheetDialect(type);
    return new RuleWriter(
        PostgresRules.SYNTAX, type.table(), column -> dialect.value(sheet, column));
  }

  /** The checks, by the names of their constraints. Equal names mean equal checks. */
  static Map<String, Check> checks(ItemType type) {
    return Maps.uniqueIndex(
        type.table().checks(),
        check ->
            "items_"
                + type.id()
                + "_check_"
                + digest(check.name() + "\0" + writer(type, "properties").check(check)));
  }

  /** The statements that add to a table those of a type's checks that it lacks. */
  static List<String> addChecks(ItemType type, Set<String> present, String table) {
    return checks(type).entrySet().stream()
        .filter(check -> !present.contains(check.getKey()))
        .map(
            check ->
                "ALTER TABLE %s ADD CONSTRAINT %s CHECK (properties -> %s IS NOT NULL OR %s)"
                    .formatted(
                        table,
                        check.getKey(),
                        Sql.literal(IN_PASSING),
                        writer(type, "properties").check(check.getValue())))
        .toList();
  }

  private static String digest(String text) {
    return UUID.nameUUIDFromBytes(text.getBytes(UTF_8)).toString().replace("-", "");
  }

  /** The error for an index or check that refused a row. */
  static Optional<ConstraintViolationException> explain(
      Schema schema, PostgresErrors.Refusal refusal) {
    return schema.types().stream()
        .filter(type -> refusal.constraint().startsWith("items_" + type.id() + "_"))
        .findFirst()
        .flatMap(type -> explain(type, refusal.constraint()));
  }

  private static Optional<ConstraintViolationException> explain(ItemType type, String index) {
    if (index.equals("items_" + type.id() + "_uuid")) {
      return Optional.of(Violations.key(type.name(), type.table().keyColumns()));
    }
    Check check = checks(type).get(index);
    if (check != null) {
      return Optional.of(Violations.check(type.name(), check.name()));
    }
    return rules(type).stream()
        .filter(rule -> rule.name().equals(index))
        .findFirst()
        .map(rule -> Violations.unique(type.name(), rule.index().columns()));
  }

  /** A WHERE clause that finds whole keys by their uuids, which needs no statistics. */
  static Sql where(Sql sql, ItemType type, Filter filter) {
    return statements(type, "").where(sql, filter, byUuid(type, filter));
  }

  /** A condition that the filter implies, if it names whole keys. */
  static Optional<Sql> byUuid(ItemType type, Filter filter) {
    return Keys.named(type.table().keyColumns(), filter)
        .map(keys -> hasUuid(keys.stream().map(type::uuid).toList()));
  }

  static Sql hasUuid(Collection<UUID> uuids) {
    return uuids.size() == 1
        ? Sql.of("t.uuid = ").value(ColumnType.UUID, uuids.iterator().next())
        : Sql.of("").append("t.uuid = ANY (?::uuid[])", ColumnType.TEXT, array(uuids));
  }

  private static Rule rule(ItemType type, Index index) {
    String on = type.numbers(index.columns()).stream().map(Object::toString).collect(joining("_"));
    String suffix =
        !index.isPlain()
            ? digest(writer(type, "properties").index(index))
            : on.length() > 32 ? digest(on) : on;
    return new Rule("items_" + type.id() + (index.unique() ? "_unique_" : "_by_") + suffix, index);
  }

  /** The sequence of a type's generated keys. */
  static String keys(ItemType type) {
    return "_granary.keys_" + type.id();
  }
}
