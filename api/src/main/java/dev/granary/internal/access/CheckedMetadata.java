package dev.granary.internal.access;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.granary.Metadata;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.check.Keys;
import dev.granary.internal.check.SchemaComparison;
import dev.granary.internal.check.TypeChange;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Migration;
import dev.granary.schema.SchemaPlan;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.spi.WriteSession;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** Schema changes, for a store and for a transaction. */
final class CheckedMetadata implements Metadata {
  private static final int NAMED_ROWS = 5;

  private final CheckedStore store;

  CheckedMetadata(CheckedStore store) {
    this.store = store;
  }

  @Override
  public List<Table> tables() {
    return store.tables();
  }

  @Override
  public List<Table> views() {
    return store.views();
  }

  @Override
  public Optional<Table> find(String table) {
    return store.find(table);
  }

  @Override
  public Table describe(String table) {
    return store.describe(table);
  }

  @Override
  public void create(List<Table> tables) {
    changing((access, session) -> create(access, tables));
  }

  @Override
  public Table define(String name, Class<? extends Record> type) {
    return store.guard.records().type(type).define(name);
  }

  @Override
  public SchemaPlan ensure(List<Table> tables) {
    SchemaPlan first = plan(tables);
    return first.isEmpty()
        ? first
        : changing(
            (access, session) -> {
              SchemaPlan plan = SchemaComparison.plan(session.tables(), tables);
              if (!plan.obstacles().isEmpty()) {
                throw new BadInputException(
                    "Nothing changed, as this needs a migration. "
                        + String.join(" ", plan.obstacles()));
              }
              // A new table may refer to a new index, and a new reference to a new table.
              plan.altered()
                  .forEach(
                      (name, all) ->
                          alter(
                              access,
                              name,
                              all.stream()
                                  .filter(each -> !(each instanceof Alteration.AddReference))
                                  .toList()));
              if (!plan.created().isEmpty()) {
                create(access, plan.created());
              }
              plan.altered()
                  .forEach(
                      (name, all) ->
                          alter(
                              access,
                              name,
                              all.stream()
                                  .filter(Alteration.AddReference.class::isInstance)
                                  .toList()));
              return plan;
            });
  }

  @Override
  public List<String> migrate(List<Migration> steps) {
    if (store instanceof Transaction) {
      throw new BadInputException(
          "Each migration has a transaction of its own. Use the storage's Metadata.");
    }
    return new Migrator(store, this).run(steps);
  }

  @Override
  public Table alter(String name, List<Alteration> alterations) {
    return changing((access, session) -> alter(access, name, alterations));
  }

  @Override
  public void drop(List<String> names) {
    changing(
        (access, session) -> {
          List<Table> checked = new Definitions(session.tables()).checkDrop(names);
          session.drop(routes(access, Kind.DROP, checked), checked);
          return checked;
        });
  }

  @Override
  public long highestKey(String name) {
    try (Access access = store.access(ReadSession.Scope.MANY_READS)) {
      Table table = access.table(name);
      return Keys.isCounted(table) ? access.session().highestKey(table) : 0;
    }
  }

  @Override
  public void reserveKeys(String name, long highest) {
    store.writingRepeatably(
        table -> false,
        access -> {
          Table table = access.table(name);
          if (!Keys.isCounted(table)) {
            throw new BadInputException(
                "Table " + Names.quote(name) + " has no generated long key.");
          }
          if (highest > 0) {
            access.writer().reserveKeys(table, highest);
          }
          return table;
        });
  }

  private static List<Table> create(Access access, List<Table> tables) {
    List<Table> checked = new Definitions(access.writer().tables()).checkCreate(tables);
    access.writer().create(routes(access, Kind.CREATE, checked), checked);
    return checked;
  }

  private static Table alter(Access access, String first, List<Alteration> alterations) {
    String name = first;
    for (Alteration alteration : alterations) {
      Table table = access.table(name);
      Alteration checked = new Definitions(access.writer().tables()).checkAlter(table, alteration);
      if (checked instanceof Alteration.ChangeType change) {
        checkLossless(access, table, table.column(change.column()), change.type());
      }
      access.writer().alter(access.route(Kind.ALTER, table), table, checked);
      name = checked.applyTo(table).name();
    }
    return access.table(name);
  }

  private static void checkLossless(Access access, Table table, Column column, ColumnType type) {
    Query values =
        Query.where(Filter.notNull(column.name()))
            .select(Stream.concat(table.keyColumns().stream(), Stream.of(column.name())).toList());
    try (Stream<Row> rows = new QueryPlan(access, table, values).stream()) {
      List<String> keys =
          rows.filter(
                  row ->
                      !TypeChange.isLossless(
                          column.type(), type, requireNonNull(row.get(column.name()))))
              .limit(NAMED_ROWS + 1)
              .map(row -> table.keyOf(row).toString())
              .toList();
      if (!keys.isEmpty()) {
        throw new BadInputException(
            Cells.place(table, column)
                + "As %s, it would lose something in the rows with the keys %s%s. Nothing changed."
                    .formatted(
                        type,
                        String.join(", ", Iterables.limit(keys, NAMED_ROWS)),
                        keys.size() > NAMED_ROWS ? " and more" : ""));
      }
    }
  }

  private <T> T changing(BiFunction<Access, WriteSession, T> change) {
    return store.define(
        access -> {
          WriteSession session = access.writer();
          session.checkReferences();
          return session.changeSchema(() -> change.apply(access, session));
        });
  }

  private static List<Route> routes(Access access, Kind kind, List<Table> tables) {
    return tables.stream().map(table -> access.route(kind, table)).toList();
  }
}
