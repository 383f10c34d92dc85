package dev.granary.split.internal.release;

import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.definition.Sequences;
import dev.granary.split.internal.definition.TableWriter;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.split.internal.session.Databases;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Makes a release's two databases out of a scratch file that holds all its tables. */
final class DatabaseSplit {
  private static final String SCRATCH = "scratch";

  /** How many rows of each index the query planner's statistics are drawn from. */
  private static final int SAMPLED_ROWS = 1_000;

  private final List<Table> tables;
  private final Map<String, Placement> placements = new HashMap<>();
  private final Duration timeout;

  DatabaseSplit(List<Table> tables, Placements marks, Duration timeout) {
    this.tables = tables;
    this.timeout = timeout;
    tables.forEach(table -> placements.put(table.name(), marks.of(table)));
  }

  /** The scratch file is of no use afterwards. */
  void write(Path scratchFile, Path folder) {
    // Foreign keys are off on these connections: the rows have been checked.
    try (SqlConnection scratch =
        SqliteConnection.open(scratchFile, Mode.WRITE, timeout, opened -> {}).sql()) {
      writeSeed(scratch, scratchFile, folder.resolve(ReleaseFolder.SEED));
      Savepoints.around(scratch, () -> removeMutable(scratch));
      scratch.executeOnce("PRAGMA analysis_limit = " + SAMPLED_ROWS);
      scratch.executeOnce("ANALYZE");
      Databases.copy(scratch, folder.resolve(ReleaseFolder.DATABASE));
    }
  }

  private void writeSeed(SqlConnection scratch, Path scratchFile, Path file) {
    SqliteConnection created = Databases.create(file, timeout);
    try (SqlConnection seed = created.sql()) {
      created.attach(scratchFile, Mode.READ, SCRATCH);
      seed.executeOnce("BEGIN");
      TableWriter writer = new TableWriter(seed, FileCatalog.EMPTY, name -> !isMutable(name));
      for (Table table : tables) {
        if (placements.get(table.name()) != Placement.IMMUTABLE) {
          writer.create(table);
        }
        if (isMutable(table.name())) {
          seed.executeOnce(
              "INSERT INTO %s SELECT * FROM %s"
                  .formatted(
                      SplitFormat.in("main", table.name()), SplitFormat.in(SCRATCH, table.name())));
        }
      }
      // So a user's first generated key lies above all shipped ones.
      Sequences.carry(scratch, seed);
      seed.executeOnce("COMMIT");
    }
  }

  private TableWriter removeMutable(SqlConnection scratch) {
    TableWriter writer = new TableWriter(scratch, FileCatalog.EMPTY, name -> false);
    for (Table table : tables) {
      if (isMutable(table.name())) {
        writer.drop(table.name());
      } else if (table.references().stream().anyMatch(reference -> isMutable(reference.target()))) {
        writer.dropReferences(table.name(), reference -> isMutable(reference.target()));
      }
    }
    return writer;
  }

  private boolean isMutable(String table) {
    return placements.get(table) == Placement.MUTABLE;
  }
}
