package dev.granary.split.internal.catalog;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.NativeOrder;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.CatalogMapper.ColumnInfo;
import dev.granary.split.internal.catalog.CatalogMapper.CrossRow;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.CatalogMapper.ForeignKeyPart;
import dev.granary.split.internal.catalog.CatalogMapper.IndexPart;
import dev.granary.split.internal.catalog.CatalogMapper.Note;
import dev.granary.split.internal.catalog.StoredTable.CrossReference;
import dev.granary.split.internal.catalog.StoredTable.StoredIndex;
import dev.granary.sql.internal.rule.RuleReader;
import dev.granary.sql.internal.schema.Indexes;
import dev.granary.sql.internal.sqlite.CreateTable;
import dev.granary.sql.internal.sqlite.SqliteRules;
import dev.granary.sql.internal.sqlite.SqliteTypes;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * All that is recorded about one table. While that stays equal, so does what {@link #read} returns.
 *
 * @param entries the table's indexes and triggers, and itself
 */
record Introspection(Entry table, List<Entry> entries, List<Note> notes, List<CrossRow> crossRows) {
  StoredTable read(CatalogMapper mapper) {
    List<IndexPart> parts = mapper.indexes(table.name());

    boolean keyIsRowId = parts.stream().noneMatch(part -> part.origin().equals("pk"));
    List<ColumnInfo> infos = mapper.columns(table.name());
    Table definition = columns(infos, keyIsRowId);
    for (ColumnInfo info : infos) {
      definition =
          info.byDefault() == null
              ? definition
              : new RuleReader(SqliteRules.SYNTAX, definition)
                  .withDefault(info.name(), info.byDefault());
    }
    RuleReader rules = new RuleReader(SqliteRules.SYNTAX, definition);
    List<StoredIndex> indexes = indexes(parts, rules);
    definition =
        definition
            .withIndexes(
                Indexes.merged(
                    indexes.stream()
                        .filter(stored -> !stored.servesReference())
                        .map(StoredIndex::index)
                        .toList()))
            .withChecks(
                new CreateTable(table.sql())
                    .checks().stream()
                        .flatMap(check -> rules.check(check.name(), check.condition()).stream())
                        .toList());
    for (Note note : notes) {
      definition = noted(definition, note);
    }
    return new StoredTable(
        definition,
        table.sql(),
        indexes,
        foreignKeys(mapper.foreignKeys(table.name())),
        crossReferences(indexes));
  }

  private Table columns(List<ColumnInfo> infos, boolean keyIsRowId) {
    CreateTable statement = new CreateTable(table.sql());
    // A row id is always filled in, but the API generates a key only where that was asked for.
    boolean generatedKey =
        keyIsRowId
            && (statement.mentions("AUTOINCREMENT")
                || !statement.mentions(SplitFormat.KEY_CONSTRAINT));
    List<Column> columns = new ArrayList<>();
    for (ColumnInfo info : infos) {
      Column column = typed(info, statement.collation(columns.size()));
      column = info.notNull() ? column.required() : column;
      column = info.computed() ? column.withFiller(Column.Filler.FORMULA) : column;
      boolean generated = info.filled() || (generatedKey && info.keyPosition() > 0);
      columns.add(generated ? column.generated() : column);
    }
    return Table.of(SplitFormat.logical(table.name()), columns)
        .key(
            infos.stream()
                .filter(info -> info.keyPosition() > 0)
                .sorted(comparing(ColumnInfo::keyPosition))
                .map(ColumnInfo::name)
                .toList());
  }

  private static Column typed(ColumnInfo info, String collation) {
    Optional<ColumnType> type = SqliteTypes.of(info.type());
    if (type.isPresent() && SqliteTypes.collation(type.get()).equalsIgnoreCase(collation)) {
      return Column.of(info.name(), type.get());
    }
    String declared = info.type().isEmpty() ? "ANY" : info.type();
    Column column =
        Column.of(info.name(), ColumnType.TEXT)
            .withNativeType(
                collation.equalsIgnoreCase("binary")
                    ? declared
                    : declared + " COLLATE " + collation);
    return declared.matches("(?is)(NUMERIC|DECIMAL)\\s*(\\(.*)?")
        ? column.withNativeOrder(new NativeOrder("numeric", List.of()))
        : column;
  }

  private List<StoredIndex> indexes(List<IndexPart> parts, RuleReader rules) {
    List<StoredIndex> indexes = new ArrayList<>();
    for (List<IndexPart> group : grouped(parts, IndexPart::index)) {
      IndexPart first = group.get(0);
      List<String> columns =
          group.stream().map(IndexPart::column).filter(Objects::nonNull).toList();
      if (!first.partial() && !first.origin().equals("pk") && columns.size() == group.size()) {
        indexes.add(
            new StoredIndex(
                first.index(), new Index(columns, first.unique()), first.origin().equals("c")));
      } else {
        entries.stream()
            .filter(entry -> entry.type().equals("index") && entry.name().equals(first.index()))
            .flatMap(entry -> rules.index(first.unique(), entry.sql()).stream())
            .forEach(index -> indexes.add(new StoredIndex(first.index(), index, true)));
      }
    }
    return indexes;
  }

  private static List<Reference> foreignKeys(List<ForeignKeyPart> parts) {
    return grouped(parts, ForeignKeyPart::id).stream()
        .map(
            group ->
                RuleReader.onDelete(
                    Reference.of(
                        group.stream().map(ForeignKeyPart::column).toList(),
                        SplitFormat.logical(group.get(0).target()),
                        group.stream()
                            .map(ForeignKeyPart::targetColumn)
                            .filter(Objects::nonNull)
                            .toList()),
                    group.get(0).onDelete()))
        .toList();
  }

  private List<CrossReference> crossReferences(List<StoredIndex> indexes) {
    List<CrossReference> references = new ArrayList<>();
    for (CrossRow row : crossRows) {
      List<?> targetColumns = (List<?>) requireNonNull(Json.parse(row.targetColumns()).value());
      for (StoredIndex stored : indexes) {
        if (stored.name().equals(row.index())) {
          Reference reference =
              new Reference(
                  stored.index().columns(),
                  row.target(),
                  targetColumns.stream().map(String::valueOf).toList(),
                  Set.of("cross-file"),
                  Stream.of(Reference.OnDelete.CASCADE, Reference.OnDelete.SET_NULL)
                      .filter(
                          action ->
                              row.index().startsWith(SplitFormat.referenceIndexPrefix(action)))
                      .findFirst()
                      .orElse(Reference.OnDelete.NO_ACTION));
          references.add(new CrossReference(row.id(), row.index(), reference));
        }
      }
    }
    return references;
  }

  private static Table noted(Table table, Note note) {
    String column = note.column().isEmpty() ? null : note.column();
    if (column != null && !table.hasColumn(column)) {
      return table;
    }
    Table noted = new Alteration.Describe(column, note.description()).applyTo(table);
    Map<?, ?> annotations = (Map<?, ?>) requireNonNull(Json.parse(note.annotations()).value());
    for (Map.Entry<?, ?> annotation : annotations.entrySet()) {
      String name = String.valueOf(annotation.getKey());
      noted =
          new Alteration.Annotate(column, name, Json.parse(String.valueOf(annotation.getValue())))
              .applyTo(noted);
    }
    return noted;
  }

  private static <T> Collection<List<T>> grouped(List<T> parts, Function<T, Object> owner) {
    return parts.stream()
        .collect(groupingBy(owner, LinkedHashMap::new, Collectors.toList()))
        .values();
  }
}
