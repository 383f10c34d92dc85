package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Cells;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.internal.meta.MergeMapper.ConflictRow;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Layout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table's columns, for reading its conflicts, whose cells are kept as PostgreSQL's texts.
 *
 * @param layout as {@link Layout#text} writes it
 * @param lacking the columns that the base, ours and theirs do not have
 */
public record ConflictColumns(
    String table,
    List<String> columns,
    List<ColumnType> types,
    String layout,
    List<List<String>> lacking) {
  private static final String DIGEST = "digest";
  private static final String HEX = "\\x";

  static ConflictColumns of(AlignedRows aligned) {
    List<Column> columns = aligned.table().describe().columns();
    return new ConflictColumns(
        aligned.table().name(),
        columns.stream().map(Column::name).toList(),
        columns.stream().map(Column::type).toList(),
        aligned.layout().text(),
        Stream.of(MergeSide.values())
            .map(
                role ->
                    IntStream.range(0, columns.size())
                        .filter(at -> !aligned.has(role, at))
                        .mapToObj(at -> columns.get(at).name())
                        .toList())
            .toList());
  }

  /** Reads a JSON array of texts and nulls. */
  static List<@Nullable String> texts(String json) {
    List<@Nullable String> texts = new ArrayList<>();
    ((List<?>) Objects.requireNonNull(Json.parse(json).value()))
        .forEach(item -> texts.add((String) item));
    return texts;
  }

  /** A conflict about a whole table, type or sequence. */
  static Conflict whole(ConflictRow row) {
    return new Conflict(
        row.name(),
        Conflict.Kind.valueOf(row.kind()),
        Row.of(),
        List.of(),
        row.reason(),
        Optional.empty(),
        Optional.empty(),
        Optional.empty());
  }

  Conflict read(ConflictRow row) {
    List<@Nullable String> key = texts(row.key());
    List<Integer> positions = Layout.parse(layout).key();
    Map<String, @Nullable Object> named = new LinkedHashMap<>();
    for (int part = 0; part < positions.size(); part++) {
      named.put(columns.get(positions.get(part)), value(positions.get(part), key.get(part)));
    }
    return new Conflict(
        table,
        Conflict.Kind.valueOf(row.kind()),
        positions.isEmpty()
            ? Row.of(DIGEST, String.valueOf(key.get(0)).substring(HEX.length()))
            : Row.from(named),
        texts(row.columns()).stream()
            .map(name -> PostgresTypes.logical(String.valueOf(name)))
            .toList(),
        row.reason(),
        row(MergeSide.BASE, row.base()),
        row(MergeSide.OURS, row.ours()),
        row(MergeSide.THEIRS, row.theirs()));
  }

  /** A key as conflicts and decisions hold it. */
  String key(MetaTables meta, Key key) {
    List<Integer> positions = Layout.parse(layout).key();
    if (key.values().size() != Math.max(1, positions.size())) {
      throw new BadInputException(
          "A row of table %s is named by %s. Give a value for each, and no more."
              .formatted(
                  quote(table),
                  positions.isEmpty()
                      ? "its digest"
                      : quote(Lists.transform(positions, columns::get))));
    }
    return Json.of(
            positions.isEmpty()
                ? List.of(HEX + key.values().get(0))
                : IntStream.range(0, positions.size())
                    .mapToObj(part -> text(meta, positions.get(part), key.values().get(part)))
                    .toList())
        .text();
  }

  /** Given cells as a decision holds them. */
  String cells(MetaTables meta, Row given) {
    List<Integer> key = Layout.parse(layout).key();
    Map<String, @Nullable String> cells = new HashMap<>();
    given
        .asMap()
        .forEach(
            (column, value) -> {
              int position = columns.indexOf(column);
              if (position < 0) {
                throw new BadInputException(
                    "The merged table %s has no column %s. %s"
                        .formatted(quote(table), quote(column), Names.suggest(column, columns)));
              }
              if (key.isEmpty() || key.contains(position)) {
                throw new BadInputException(
                    "A merge cannot set a key, or a cell of a table without one. Choose a side, or"
                        + " delete the row.");
              }
              cells.put(
                  PostgresTypes.physical(column),
                  value == null ? null : text(meta, position, value));
            });
    return Json.of(cells).text();
  }

  private String text(MetaTables meta, int position, Object given) {
    ColumnType type = types.get(position);
    Object value =
        given instanceof String text && type != ColumnType.TEXT
            ? type.parse(text)
            : Cells.check(Table.of(table), Column.of(columns.get(position), type), given);
    return meta.texts(
            "SELECT (?::" + Layout.parse(layout).type(position) + ")::text",
            value instanceof byte[] bytes
                ? HEX + HexFormat.of().formatHex(bytes)
                : type.format(value))
        .get(0);
  }

  private Optional<Row> row(MergeSide role, @Nullable String json) {
    return Optional.ofNullable(json)
        .map(ConflictColumns::texts)
        .map(
            cells -> {
              Map<String, @Nullable Object> values = new LinkedHashMap<>();
              IntStream.range(0, cells.size())
                  .forEach(at -> values.put(columns.get(at), value(at, cells.get(at))));
              lacking.get(List.of(MergeSide.values()).indexOf(role)).forEach(values::remove);
              return Row.from(values);
            });
  }

  private @Nullable Object value(int position, @Nullable String text) {
    ColumnType type = types.get(position);
    try {
      return text == null ? null : PostgresTypes.parse(type, text);
    } catch (GranaryException outOfRange) {
      return text;
    }
  }
}
