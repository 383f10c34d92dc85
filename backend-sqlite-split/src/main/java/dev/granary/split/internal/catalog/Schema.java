package dev.granary.split.internal.catalog;

import static dev.granary.internal.Names.quote;
import static java.util.Comparator.comparing;

import com.google.common.base.Ascii;
import dev.granary.error.CorruptException;
import dev.granary.internal.Text;
import dev.granary.internal.rule.Cascades;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.StoredTable.CrossReference;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables of a release and a mutable file together. Immutable. */
public final class Schema {
  /** That of a store without a release, before its mutable file is read. */
  public static final Schema EMPTY = new Schema(Map.of(), Set.of(), FileCatalog.EMPTY, -1);

  private final Map<String, SplitTable> immutable;
  private final Set<String> mixed;
  private final FileCatalog mutable;
  private final long version;
  private final Set<String> cascading;
  private final Map<String, SplitTable> tables;

  /** SQLite ignores the case of ASCII letters in names. */
  private final Map<String, Table> byFoldedName = new HashMap<>();

  private Schema(
      Map<String, SplitTable> immutable, Set<String> mixed, FileCatalog mutable, long version) {
    this.immutable = immutable;
    this.mixed = mixed;
    this.mutable = mutable;
    this.version = version;
    this.tables = new HashMap<>(immutable);
    mutable.tables().forEach(table -> remember(table.definition()));
    immutable.values().forEach(table -> remember(table.definition()));
    for (StoredTable table : mutable.tables()) {
      Placement placement = mixed.contains(table.name()) ? Placement.MIXED : Placement.MUTABLE;
      tables.putIfAbsent(table.name(), new SplitTable(withReferences(table), placement));
    }
    this.cascading =
        tables.values().stream()
            .flatMap(table -> table.definition().references().stream())
            .filter(Cascades::acts)
            .map(Reference::target)
            .collect(Collectors.toSet());
  }

  /** The immutable tables alone, which are known without a look at the mutable file. */
  public static Schema ofRelease(FileCatalog release, Set<String> mixed) {
    Map<String, SplitTable> immutable = new HashMap<>();
    for (StoredTable table : release.tables()) {
      if (!mixed.contains(table.name())) {
        Table definition = table.definition().withReferences(table.foreignKeys());
        immutable.put(table.name(), new SplitTable(definition, Placement.IMMUTABLE));
      }
    }
    return new Schema(immutable, Set.copyOf(mixed), FileCatalog.EMPTY, -1);
  }

  /** This release with the mutable file as the connection's transaction sees it. */
  public Schema reload(SqlConnection connection) {
    return new Schema(
        immutable, mixed, mutable.reload(connection), FileCatalog.version(connection));
  }

  /** See {@link FileCatalog#version}. */
  public long version() {
    return version;
  }

  public FileCatalog mutableFile() {
    return mutable;
  }

  public Set<String> mixedNames() {
    return mixed;
  }

  /** Whether the release has rows of a table, so that a foreign key cannot refer to it. */
  public boolean isShipped(String table) {
    return immutable.containsKey(table) || mixed.contains(table);
  }

  /** Whether deleting rows of a table can change others. */
  public boolean cascadesFrom(String table) {
    return cascading.contains(table);
  }

  public boolean shipsNothing() {
    return immutable.isEmpty() && mixed.isEmpty();
  }

  /** Sorted by name. */
  public List<SplitTable> tables() {
    return tables.values().stream().sorted(comparing(SplitTable::name, Text::compare)).toList();
  }

  /** Returns them in no particular order. */
  public List<Table> definitions() {
    return tables.values().stream().map(SplitTable::definition).toList();
  }

  public @Nullable SplitTable find(String name) {
    return tables.get(name);
  }

  /** A table that the store needs, so that its absence is damage. */
  public SplitTable table(String name) {
    SplitTable table = tables.get(name);
    if (table == null) {
      throw new CorruptException(
          "Table %s is missing from the store. Restore a snapshot, or reset."
              .formatted(quote(name)));
    }
    return table;
  }

  /** A foreign key with its target's names as they are defined; empty if it points at nothing. */
  public Optional<Reference> resolve(Reference foreignKey) {
    Table target = byFoldedName.get(Ascii.toLowerCase(foreignKey.target()));
    if (target == null) {
      return Optional.empty();
    }
    List<String> columns =
        foreignKey.targetColumns().isEmpty()
            ? target.keyColumns()
            : foreignKey.targetColumns().stream()
                .flatMap(
                    written ->
                        target.shape().columns().stream()
                            .filter(name -> Ascii.equalsIgnoreCase(name, written)))
                .toList();
    return columns.size() == foreignKey.columns().size()
        ? Optional.of(foreignKey.to(target.name(), columns))
        : Optional.empty();
  }

  private void remember(Table table) {
    byFoldedName.put(Ascii.toLowerCase(table.name()), table);
  }

  private Table withReferences(StoredTable table) {
    return table
        .definition()
        .withReferences(
            Stream.concat(
                    table.crossReferences().stream().map(CrossReference::reference),
                    table.foreignKeys().stream().flatMap(key -> resolve(key).stream()))
                .distinct()
                .toList());
  }
}
