package dev.granary.split.internal.plain;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.toSet;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ReadOnlyException;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.definition.NoteWriter;
import dev.granary.split.internal.integrity.ForeignKeyAdoption;
import dev.granary.split.internal.integrity.ReferenceCheck;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Follows up on one statement with which a user changed definitions. */
final class SqlSchemaChange {
  private final SqlConnection connection;
  private final Schema before;

  SqlSchemaChange(SqlConnection connection, Schema before) {
    this.connection = connection;
    this.before = before;
  }

  /** Refuses what breaks a rule, brings Granary's own records in line, and returns the schema. */
  Schema finish() {
    checkEntries();
    Schema after = before.reload(connection);
    if (after.version() == before.version()) {
      return after;
    }
    checkMixedUnchanged(after);
    checkNewNames(after);
    moveNotes(after);
    CatalogMapper.MAPPERS.run(connection, CatalogMapper::removeStaleCrossReferences);
    Set<String> adopted = ForeignKeyAdoption.adopt(connection, after);
    Schema finished = after.reload(connection);
    Optional<ConstraintViolationException> broken =
        new ReferenceCheck(connection, finished).violation(adopted::contains);
    if (broken.isPresent()) {
      throw broken.get();
    }
    return finished;
  }

  private void checkEntries() {
    List<Entry> entries = CatalogMapper.MAPPERS.call(connection, CatalogMapper::entries);
    if (!entries.stream().map(Entry::name).toList().containsAll(SplitFormat.OWN_TABLES)) {
      throw new ReadOnlyException(
          "The tables whose names start with _granary belong to Granary. Leave them.");
    }
    Set<String> immutable =
        before.tables().stream()
            .filter(table -> table.placement() == Placement.IMMUTABLE)
            .map(table -> Names.fold(SplitFormat.physical(table.name())))
            .collect(toSet());
    for (Entry entry : entries) {
      if (entry.name().equals(entry.table()) && immutable.contains(Names.fold(entry.name()))) {
        throw new BadInputException(
            "The release already has a table named "
                + quote(entry.name())
                + ". Choose another name.");
      }
    }
  }

  private void checkMixedUnchanged(Schema after) {
    for (String name : before.mixedNames()) {
      if (!before.mutableFile().find(name).equals(after.mutableFile().find(name))) {
        throw new ReadOnlyException(
            "The release defines table %s. To change or drop it, build and deploy a new release."
                .formatted(quote(name)));
      }
    }
  }

  private void checkNewNames(Schema after) {
    for (StoredTable table : added(before, after)) {
      Names.check("table", table.name());
      Names.checkDistinct("table", after.definitions().stream().map(Table::name).toList());
    }
  }

  /** One statement renames one thing at most, so a name that went and one that came are a pair. */
  private void moveNotes(Schema after) {
    List<StoredTable> gone = added(after, before);
    List<StoredTable> come = added(before, after);
    gone.forEach(table -> NoteWriter.remove(connection, table.name()));
    come.forEach(table -> NoteWriter.remove(connection, table.name()));
    if (gone.size() == 1 && come.size() == 1) {
      NoteWriter.write(connection, come.get(0).name(), gone.get(0).definition());
    }
    for (StoredTable table : after.mutableFile().tables()) {
      Optional<Table> was = before.mutableFile().find(table.name()).map(StoredTable::definition);
      if (was.isPresent() && !was.get().shape().equals(table.definition().shape())) {
        NoteWriter.write(connection, withNotesOf(was.get(), table.definition()));
      }
    }
  }

  /** The old definition cut and renamed to the new one's columns. */
  private static Table withNotesOf(Table was, Table now) {
    List<String> gone =
        was.shape().columns().stream().filter(name -> !now.hasColumn(name)).toList();
    List<String> come =
        now.shape().columns().stream().filter(name -> !was.hasColumn(name)).toList();
    if (gone.size() == 1 && come.size() == 1) {
      return Alteration.renameColumn(gone.get(0), come.get(0)).applyTo(was);
    }
    return was.withColumns(
        was.columns().stream().filter(column -> now.hasColumn(column.name())).toList());
  }

  private static List<StoredTable> added(Schema from, Schema to) {
    return to.mutableFile().tables().stream()
        .filter(table -> from.mutableFile().find(table.name()).isEmpty())
        .toList();
  }
}
