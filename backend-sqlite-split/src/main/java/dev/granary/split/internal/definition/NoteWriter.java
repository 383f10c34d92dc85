package dev.granary.split.internal.definition;

import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.value.Json;
import java.util.Map;
import java.util.TreeMap;

/** Stores descriptions and annotations, which SQLite has no place for. */
public final class NoteWriter {
  private NoteWriter() {}

  /** Replaces all that is noted about a table and its columns. */
  public static void write(SqlConnection connection, Table table) {
    write(connection, table.name(), table);
  }

  /** Gives a table the notes of a definition that has another name. */
  public static void write(SqlConnection connection, String name, Table table) {
    CatalogMapper.MAPPERS.run(
        connection,
        mapper -> {
          mapper.removeNotes(name);
          add(mapper, name, "", table.description(), table.annotations());
          for (Column column : table.columns()) {
            add(mapper, name, column.name(), column.description(), column.annotations());
          }
        });
  }

  public static void remove(SqlConnection connection, String table) {
    CatalogMapper.MAPPERS.run(connection, mapper -> mapper.removeNotes(table));
  }

  private static void add(
      CatalogMapper mapper,
      String table,
      String column,
      String description,
      Map<String, Json> annotations) {
    if (!description.isEmpty() || !annotations.isEmpty()) {
      // Each value is kept as text, so that one of the greatest depth gets no deeper.
      Map<String, String> texts = new TreeMap<>();
      annotations.forEach((name, value) -> texts.put(name, value.text()));
      mapper.addNote(table, column, description, Json.of(texts).text());
    }
  }
}
