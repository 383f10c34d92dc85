package dev.granary.value;

import static dev.granary.internal.Names.quote;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.Values;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Named values, in order. Immutable, except that byte arrays are not copied.
 *
 * <p>Values are widened on the way in: {@code int} and {@code short} to {@code Long}, {@code float}
 * to {@code Double}, {@code BigInteger} to {@code BigDecimal}, an enum to its name, and a time with
 * an offset or zone to {@code Instant}. Rows are equal when they have the same columns, in any
 * order, with exactly the same values: the decimals 1.0 and 1.00 differ.
 */
public final class Row {
  private final Shape shape;
  private final @Nullable Object[] values;

  private Row(Shape shape, @Nullable Object[] values) {
    this.shape = shape;
    this.values = values;
  }

  /** Makes a row of alternating names and values: {@code Row.of("id", 1, "title", "Dune")}. */
  public static Row of(@Nullable Object... namesAndValues) {
    if (namesAndValues.length % 2 != 0) {
      throw new BadInputException("Row.of takes a name and a value for each column.");
    }
    String[] names = new String[namesAndValues.length / 2];
    @Nullable Object[] values = new Object[names.length];
    for (int index = 0; index < names.length; index++) {
      if (!(namesAndValues[2 * index] instanceof String name)) {
        throw new BadInputException(
            "Argument " + (2 * index + 1) + " of Row.of must be a column name.");
      }
      names[index] = name;
      values[index] = namesAndValues[2 * index + 1];
    }
    return Shape.of(Arrays.asList(names)).row(values);
  }

  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public static Row from(Map<String, ?> values) {
    return Shape.of(List.copyOf(values.keySet())).row(values.values().toArray());
  }

  public Shape shape() {
    return shape;
  }

  public List<String> columns() {
    return shape.columns;
  }

  public boolean has(String column) {
    return shape.indexOf(column) >= 0;
  }

  /** Whether the row has all these columns, and none of them is null. */
  public boolean hasValues(List<String> names) {
    for (String name : names) {
      int index = shape.indexOf(name);
      if (index < 0 || values[index] == null) {
        return false;
      }
    }
    return true;
  }

  public @Nullable Object get(int index) {
    return values[index];
  }

  /** Returns a value, null if the cell is null. A column that the row lacks is bad input. */
  public @Nullable Object get(String column) {
    int index = shape.indexOf(column);
    if (index < 0) {
      throw new BadInputException(
          "The row has no column %s. %s"
              .formatted(quote(column), Names.suggest(column, shape.columns)));
    }
    return values[index];
  }

  /** As {@link #get(String)}; a value of another class is bad input. */
  public <T> @Nullable T get(String column, Class<T> type) {
    Object value = get(column);
    if (value != null && !type.isInstance(value)) {
      throw new BadInputException(
          "Column %s holds a %s, not a %s."
              .formatted(quote(column), value.getClass().getSimpleName(), type.getSimpleName()));
    }
    return type.cast(value);
  }

  /** As {@link #get(String, Class)}; null is bad input. */
  public <T> T require(String column, Class<T> type) {
    T value = get(column, type);
    if (value == null) {
      throw new BadInputException("Column " + quote(column) + " is null in this row.");
    }
    return value;
  }

  /** The rows that a query's link put under this name: none or one for a parent. */
  public List<Row> linked(String name) {
    Object value = get(name);
    if (value instanceof List<?> rows) {
      return rows.stream().map(Row.class::cast).toList();
    }
    Row parent = get(name, Row.class);
    return parent == null ? List.of() : List.of(parent);
  }

  /** Returns a copy with one column set, added at the end if it is new. */
  public Row with(String column, @Nullable Object value) {
    int index = shape.indexOf(column);
    Shape next = shape;
    if (index < 0) {
      index = values.length;
      List<String> columns = new ArrayList<>(shape.columns);
      columns.add(column);
      next = Shape.of(columns);
    }
    @Nullable Object[] copy = Arrays.copyOf(values, next.columns.size());
    copy[index] = value;
    return next.row(copy);
  }

  /** The values by name, in order, as an unmodifiable map that may hold nulls. */
  public Map<String, @Nullable Object> asMap() {
    Map<String, @Nullable Object> map = new LinkedHashMap<>();
    for (int index = 0; index < values.length; index++) {
      map.put(shape.columns.get(index), values[index]);
    }
    return Collections.unmodifiableMap(map);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    if (!(other instanceof Row row) || row.values.length != values.length) {
      return false;
    }
    boolean aligned = shape.equals(row.shape);
    for (int index = 0; index < values.length; index++) {
      int there = aligned ? index : row.shape.indexOf(shape.columns.get(index));
      if (there < 0 || !Objects.deepEquals(values[index], row.values[there])) {
        return false;
      }
    }
    return true;
  }

  @Override
  public int hashCode() {
    int hash = 0;
    for (int index = 0; index < values.length; index++) {
      Object value = values[index];
      int cell = value instanceof byte[] bytes ? Arrays.hashCode(bytes) : Objects.hashCode(value);
      hash += shape.columns.get(index).hashCode() ^ cell;
    }
    return hash;
  }

  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(", ", "{", "}");
    asMap().forEach((column, value) -> text.add(column + "=" + Values.show(value)));
    return text.toString();
  }

  /** For Jackson: an object, with times in ISO 8601 and bytes in base64. */
  @JsonValue
  Map<String, @Nullable Object> toJackson() {
    Map<String, @Nullable Object> members = new LinkedHashMap<>(asMap());
    members.replaceAll((column, cell) -> Values.forJackson(cell));
    return members;
  }

  /** Column names that many rows share. The cheapest way to make rows for a bulk write. */
  public static final class Shape {
    private final List<String> columns;
    private final Map<String, Integer> positions = new HashMap<>();

    private Shape(List<String> columns) {
      this.columns = List.copyOf(columns);
      for (String column : this.columns) {
        if (positions.put(column, positions.size()) != null) {
          throw new BadInputException("Column " + quote(column) + " is named twice. Name it once.");
        }
      }
    }

    public static Shape of(List<String> columns) {
      return new Shape(columns);
    }

    public static Shape of(String... columns) {
      return new Shape(List.of(columns));
    }

    public List<String> columns() {
      return columns;
    }

    /** The column's position, or -1. */
    public int indexOf(String column) {
      return positions.getOrDefault(column, -1);
    }

    /** Makes a row of one value for each column. */
    public Row row(@Nullable Object... values) {
      if (values.length != columns.size()) {
        throw new BadInputException(
            "Got %s values for the columns %s.".formatted(values.length, quote(columns)));
      }
      @Nullable Object[] widened = new Object[values.length];
      for (int index = 0; index < widened.length; index++) {
        widened[index] = Values.widen(values[index]);
      }
      return new Row(this, widened);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return this == other || (other instanceof Shape shape && columns.equals(shape.columns));
    }

    @Override
    public int hashCode() {
      return columns.hashCode();
    }

    @Override
    public String toString() {
      return columns.toString();
    }
  }
}
