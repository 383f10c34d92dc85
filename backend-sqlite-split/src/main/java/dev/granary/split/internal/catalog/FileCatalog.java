package dev.granary.split.internal.catalog;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import dev.granary.internal.Text;
import dev.granary.split.internal.catalog.CatalogMapper.CrossRow;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.CatalogMapper.Note;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The tables of one file at one moment. SQLite's schema is the only record of them, so a table made
 * with SQL needs no registering. Immutable.
 */
public final class FileCatalog {
  public static final FileCatalog EMPTY = new FileCatalog(Map.of());

  private final Map<Introspection, StoredTable> known;
  private final Map<String, StoredTable> byName = new TreeMap<>(Text::compare);

  private FileCatalog(Map<Introspection, StoredTable> known) {
    this.known = known;
    known.values().forEach(table -> byName.put(table.name(), table));
  }

  /** A number that grows with each change to a definition, and is read as part of a transaction. */
  public static long version(SqlConnection connection) {
    return connection.number(Sql.of("PRAGMA main.schema_version"));
  }

  /** Reads a connection's main file, looking closely only at tables that differ from this one's. */
  public FileCatalog reload(SqlConnection connection) {
    return CatalogMapper.MAPPERS.call(connection, this::reload);
  }

  /** Sorted by name. */
  public Collection<StoredTable> tables() {
    return Collections.unmodifiableCollection(byName.values());
  }

  public Optional<StoredTable> find(String name) {
    return Optional.ofNullable(byName.get(name));
  }

  /** A table that is known to exist. */
  public StoredTable table(String name) {
    return requireNonNull(byName.get(name), name);
  }

  private FileCatalog reload(CatalogMapper mapper) {
    List<Entry> entries = mapper.entries();
    List<String> shadows =
        entries.stream().anyMatch(Entry::isVirtual) ? mapper.shadowTables() : List.of();
    Map<String, List<Entry>> parts = entries.stream().collect(groupingBy(Entry::table));
    Map<String, List<Note>> notes = mapper.notes().stream().collect(groupingBy(Note::table));
    Map<String, List<CrossRow>> crossRows =
        mapper.crossReferences().stream().collect(groupingBy(CrossRow::table));
    Map<Introspection, StoredTable> next = new HashMap<>();
    for (Entry entry : entries) {
      String name = entry.name();
      if (entry.type().equals("table")
          && SplitFormat.isUsers(name)
          && !entry.isVirtual()
          && !shadows.contains(name)) {
        Introspection facts =
            new Introspection(
                entry,
                parts.getOrDefault(name, List.of()),
                notes.getOrDefault(SplitFormat.logical(name), List.of()),
                crossRows.getOrDefault(name, List.of()));
        StoredTable table = known.get(facts);
        next.put(facts, table == null ? facts.read(mapper) : table);
      }
    }
    return new FileCatalog(next);
  }
}
