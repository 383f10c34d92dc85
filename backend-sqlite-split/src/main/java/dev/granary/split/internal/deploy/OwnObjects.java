package dev.granary.split.internal.deploy;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Definitions;
import dev.granary.schema.Alteration;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.definition.NoteWriter;
import dev.granary.split.internal.definition.TableWriter;
import dev.granary.split.internal.integrity.StoredViews;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.Optional;

/**
 * Copies the tables, views and triggers that users made and no release defines. Their statements
 * are run again, so whatever SQL put in them is kept.
 */
final class OwnObjects {
  /** The name under which the old mutable file is attached. */
  static final String OLD_SCHEMA = "carried";

  private final SplitReadSession old;
  private final SplitWriteSession next;
  private final SqlConnection connection;
  private final List<Entry> entries;
  private final NewKeys keys;
  private final CarryOverReport tally;

  OwnObjects(
      SplitReadSession old,
      SplitWriteSession next,
      List<Entry> entries,
      NewKeys keys,
      CarryOverReport tally) {
    this.keys = keys;
    this.old = old;
    this.next = next;
    this.connection = next.connection();
    this.entries = entries;
    this.tally = tally;
  }

  /** Copies a table with its rows, indexes and notes, and says whether it could. */
  boolean copyTable(SplitTable table) {
    String physical = SplitFormat.physical(table.name());
    return attempt(
        table.name(),
        () -> {
          checkNameFree(table.name());
          replay("table", physical);
          tally.keep(copyRows(physical));
          keys.apply(table.definition(), connection);
          replay("index", physical);
          NoteWriter.write(connection, table.definition());
        });
  }

  /** Those of full-text search, for example, whose rows lie in tables of their own. */
  void copyVirtualTables() {
    long before = tally.misfitCount();
    for (Entry entry : entries) {
      if (entry.isVirtual()) {
        recreate(entry);
      }
    }
    if (tally.misfitCount() == before) {
      for (String shadow :
          CatalogMapper.MAPPERS.call(old.connection(), CatalogMapper::shadowTables)) {
        connection.executeOnce("DELETE FROM main." + Sql.quote(shadow));
        copyRows(shadow);
      }
    }
  }

  /** Declares a copied table's references anew, as their targets may now lie in the other file. */
  void restoreReferences(SplitTable table) {
    attempt(
        table.name(),
        () -> {
          StoredTable stored = old.schema().mutableFile().table(table.name());
          Table bare = table.definition().withReferences(List.of());
          Schema schema = next.schema();
          for (Reference reference : table.definition().references()) {
            boolean crossed = old.schema().isShipped(reference.target());
            if (crossed || schema.isShipped(reference.target()) || oldTargetIsGone(reference)) {
              new Definitions(schema.definitions())
                  .checkAlter(bare, Alteration.addReference(reference));
              TableWriter writer =
                  new TableWriter(connection, schema.mutableFile(), schema::isShipped);
              writer.dropReferences(
                  stored.name(), key -> old.schema().resolve(key).equals(Optional.of(reference)));
              writer.addReference(stored.name(), reference);
            }
          }
          new TableWriter(connection, schema.mutableFile(), schema::isShipped)
              .matchReferenceIndexes(stored.name());
        });
  }

  /** Last of all, so that no trigger fires for a row that is only carried over. */
  void copyViewsAndTriggers() {
    for (Entry entry : entries) {
      if (entry.type().equals("view")) {
        recreate(entry);
      }
    }
    for (Entry entry : entries) {
      if (entry.type().equals("trigger")) {
        attempt(entry.name(), () -> connection.executeOnce(entry.sql()));
      } else if (entry.type().equals("view")) {
        attempt(entry.name(), () -> StoredViews.check(connection, next.schema(), entry.name()));
      }
    }
  }

  /** Whether a target in the mutable file lacks, under the new release, what is referred to. */
  private boolean oldTargetIsGone(Reference reference) {
    SplitTable now = next.schema().find(reference.target());
    Table before = old.schema().table(reference.target()).definition();
    return now == null
        || !now.uniqueColumns().containsAll(old.schema().table(reference.target()).uniqueColumns())
        || !reference.targetColumns().stream()
            .allMatch(
                name ->
                    now.definition().hasColumn(name)
                        && now.definition().column(name).type() == before.column(name).type());
  }

  private void recreate(Entry entry) {
    attempt(
        entry.name(),
        () -> {
          checkNameFree(entry.name());
          connection.executeOnce(entry.sql());
        });
  }

  private void checkNameFree(String name) {
    for (Table table : next.tables()) {
      if (Names.fold(table.name()).equals(Names.fold(name))) {
        throw new BadInputException("The release has a table named " + quote(table.name()) + ".");
      }
    }
  }

  private void replay(String type, String table) {
    for (Entry entry : entries) {
      if (entry.type().equals(type) && entry.table().equals(table)) {
        connection.executeOnce(entry.sql());
      }
    }
  }

  private long copyRows(String physical) {
    String columns =
        Sql.quote(
            CatalogMapper.MAPPERS.<List<String>>call(
                connection, mapper -> mapper.storedColumns(physical)));
    return connection.update(
        Sql.of(
            "INSERT INTO main.%1$s (%2$s) SELECT %2$s FROM %3$s.%1$s"
                .formatted(Sql.quote(physical), columns, OLD_SCHEMA)));
  }

  private boolean attempt(String name, Runnable step) {
    return tally.attempt(name, Optional.empty(), step);
  }
}
