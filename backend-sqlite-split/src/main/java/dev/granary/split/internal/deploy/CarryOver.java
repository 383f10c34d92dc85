package dev.granary.split.internal.deploy;

import static dev.granary.internal.Names.quote;

import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.definition.Sequences;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.integrity.ReferenceCheck;
import dev.granary.split.internal.session.DatabasePins;
import dev.granary.split.internal.session.Databases;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Repeats, in the mutable file of a new release, what users did to that of the old one. It goes on
 * after a misfit so as to list them all, and commits only if there was none.
 */
final class CarryOver {
  private final SplitReadSession old;
  private final SplitReadSession oldSeed;
  private final SplitWriteSession next;
  private final NewKeys keys;
  private final CarryOverReport tally = new CarryOverReport();

  private CarryOver(
      SplitReadSession old, SplitReadSession oldSeed, SplitWriteSession next, NewKeys keys) {
    this.keys = keys;
    this.old = old;
    this.oldSeed = oldSeed;
    this.next = next;
  }

  /** Nobody may write to {@code from} meanwhile. */
  static CarryOverReport run(
      Generations generations, MutableFolder from, MutableFolder to, NewKeys keys) {
    Databases current = generations.databases(from);
    Path seed =
        current.release().map(ReleaseFolder::seed).orElseGet(() -> emptySeed(generations, current));
    try (OpenDatabases before = generations.open(current);
        OpenDatabases start =
            generations.open(
                new Databases(seed, Mode.SEALED, current.release(), current.lockTimeout()));
        OpenDatabases after = generations.open(generations.databases(to));
        SplitReadSession old = new SplitReadSession(DatabasePins.fixed(before));
        SplitReadSession oldSeed = new SplitReadSession(DatabasePins.fixed(start));
        SplitWriteSession next =
            SplitWriteSession.beginCopying(after, from.database(), OwnObjects.OLD_SCHEMA)) {
      return new CarryOver(old, oldSeed, next, keys).run();
    }
  }

  private static Path emptySeed(Generations generations, Databases current) {
    Path file = generations.data().scratch();
    Databases.create(file, current.lockTimeout()).sql().close();
    return file;
  }

  private CarryOverReport run() {
    List<SplitTable> own = new ArrayList<>();
    List<SplitTable> defined = new ArrayList<>();
    for (SplitTable table : old.schema().tables()) {
      if (table.placement() != Placement.IMMUTABLE) {
        boolean byRelease =
            oldSeed.schema().find(table.name()) != null || next.schema().find(table.name()) != null;
        (byRelease ? defined : own).add(table);
      }
    }
    List<Entry> entries = CatalogMapper.MAPPERS.call(old.connection(), CatalogMapper::entries);
    keys.choose(defined, old, oldSeed, next);
    OwnObjects objects = new OwnObjects(old, next, entries, keys, tally);
    List<SplitTable> copied = own.stream().filter(objects::copyTable).toList();
    objects.copyVirtualTables();
    next.definitionsChanged();
    List<RowMerge> merges =
        defined.stream()
            .map(table -> new RowMerge(table, old, oldSeed, next, keys, tally))
            .toList();
    merges.forEach(RowMerge::run);
    merges.forEach(RowMerge::addReferences);
    copied.forEach(objects::restoreReferences);
    objects.copyViewsAndTriggers();
    next.definitionsChanged();
    next.schema().tables().forEach(this::checkReferences);
    if (tally.misfitCount() == 0) {
      Sequences.carry(old.connection(), next.connection());
      next.commit();
    }
    return tally;
  }

  private void checkReferences(SplitTable table) {
    if (table.placement() == Placement.IMMUTABLE) {
      return;
    }
    Table definition = table.definition();
    ReferenceCheck check = new ReferenceCheck(next.connection(), next.schema());
    for (Reference reference : definition.references()) {
      String reason =
          "It refers, by %s, to a row that table %s would not have."
              .formatted(quote(reference.columns()), quote(reference.target()));
      try (Stream<Row> rows = check.dangling(table, Place.MUTABLE, reference)) {
        rows.forEach(row -> tally.refuse(table.name(), RowMerge.keyOf(definition, row), reason));
      }
    }
  }
}
