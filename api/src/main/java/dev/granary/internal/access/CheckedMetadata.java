package dev.granary.internal.access;

import dev.granary.Metadata;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.check.Keys;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.spi.WriteSession;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Schema changes, for a store and for a transaction. */
final class CheckedMetadata implements Metadata {
  private final CheckedStore store;

  CheckedMetadata(CheckedStore store) {
    this.store = store;
  }

  @Override
  public List<Table> tables() {
    return store.tables();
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
    changing(
        (access, session) -> {
          List<Table> checked = new Definitions(session.tables()).checkCreate(tables);
          session.create(routes(access, Kind.CREATE, checked), checked);
          return checked;
        });
  }

  @Override
  public Table alter(String name, List<Alteration> alterations) {
    return changing(
        (access, session) -> {
          for (Alteration alteration : alterations) {
            Table table = access.table(name);
            Alteration checked = new Definitions(session.tables()).checkAlter(table, alteration);
            session.alter(access.route(Kind.ALTER, table), table, checked);
          }
          return access.table(name);
        });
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

  private <T> T changing(BiFunction<Access, WriteSession, T> change) {
    return store.defining(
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
