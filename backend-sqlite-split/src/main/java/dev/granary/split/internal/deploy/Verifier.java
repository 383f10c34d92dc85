package dev.granary.split.internal.deploy;

import static dev.granary.internal.Names.quote;

import dev.granary.error.CorruptException;
import dev.granary.schema.Reference;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.integrity.ReferenceCheck;
import dev.granary.split.internal.session.DatabasePins;
import dev.granary.split.internal.session.Databases;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads all of a generation, to find what other programs or the disk have done to it. */
final class Verifier {
  private final SqlConnection connection;
  private final Schema schema;
  private final List<String> faults;

  private Verifier(SqlConnection connection, Schema schema, List<String> faults) {
    this.connection = connection;
    this.schema = schema;
    this.faults = faults;
  }

  /** A sentence for each fault. */
  static List<String> faults(Generations generations, MutableFolder side) {
    List<String> faults = new ArrayList<>();
    try {
      Databases databases = generations.databases(side);
      databases.release().ifPresent(release -> faults.addAll(release.faults()));
      // Connections of its own, as those in use may hold pages from before the damage.
      try (OpenDatabases open = generations.open(databases);
          SplitReadSession session = new SplitReadSession(DatabasePins.fixed(open))) {
        new Verifier(session.connection(), session.schema(), faults).check();
      }
    } catch (CorruptException unreadable) {
      faults.add(String.valueOf(unreadable.getMessage()));
    }
    return faults;
  }

  private void check() {
    for (String line : CatalogMapper.MAPPERS.call(connection, CatalogMapper::checkStructure)) {
      if (!line.equals("ok")) {
        faults.add("In the mutable file: " + line.replace('\n', ' ') + ".");
      }
    }
    for (StoredTable stored : schema.mutableFile().tables()) {
      if (schema.table(stored.name()).placement() == Placement.IMMUTABLE) {
        faults.add(
            "The mutable file has a table with the name of the immutable "
                + quote(stored.name())
                + ".");
      }
    }
    schema.mixedNames().forEach(name -> checkUnique(schema.table(name)));
    schema.tables().forEach(this::checkReferences);
  }

  private void checkReferences(SplitTable table) {
    for (Reference reference : table.definition().references()) {
      try (Stream<Row> rows =
          new ReferenceCheck(connection, schema).dangling(table, table.whole(), reference)) {
        long count = rows.count();
        if (count > 0) {
          faults.add(
              "In table %s, %s by %s to a missing row of table %s."
                  .formatted(
                      quote(table.name()),
                      count == 1 ? "1 row refers" : count + " rows refer",
                      quote(reference.columns()),
                      quote(reference.target())));
        }
      }
    }
  }

  private void checkUnique(SplitTable table) {
    for (List<String> columns : table.uniqueColumns()) {
      String repeated =
          "SELECT count(*) FROM %s AS added JOIN %s AS shipped USING (%s)"
              .formatted(
                  table.source(Place.MUTABLE), table.source(Place.RELEASE), Sql.quote(columns));
      long count = connection.number(Sql.of(repeated));
      if (count > 0) {
        faults.add(
            "In table %s, %s the %s of a shipped row."
                .formatted(
                    quote(table.name()),
                    count == 1 ? "1 row repeats" : count + " rows repeat",
                    quote(columns)));
      }
    }
  }
}
