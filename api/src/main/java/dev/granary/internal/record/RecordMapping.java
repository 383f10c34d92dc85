package dev.granary.internal.record;

import com.google.common.collect.Iterators;
import com.typesafe.config.Config;
import dev.granary.Reader;
import dev.granary.error.BadConfigurationException;
import dev.granary.query.Aggregation;
import dev.granary.record.Converter;
import dev.granary.record.Wrapper;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Settings;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How one store maps records to rows: its settings below {@code records}, and its converters.
 * Thread-safe.
 */
public final class RecordMapping {
  public static final RecordMapping DEFAULT = new RecordMapping(false, false, List.of());

  /**
   * Between a small letter or digit and a capital, and before the last capital of several that
   * starts a word.
   */
  private static final Pattern WORD_START =
      Pattern.compile("(?<=[\\p{Ll}\\d])(?=\\p{Lu})|(?<=\\p{Lu})(?=\\p{Lu}\\p{Ll})");

  private static final ClassValue<RecordType<?>> DEFAULT_TYPES =
      new ClassValue<>() {
        @Override
        protected RecordType<?> computeValue(Class<?> type) {
          return new RecordType<>(type.asSubclass(Record.class), Set.of(), DEFAULT);
        }
      };

  private final boolean snakeCase;
  private final boolean truncates;
  private final Map<Class<?>, Converter<?>> registered = new LinkedHashMap<>();

  // A ClassValue whose values lead back to it would keep a closed store's mapping for good.
  private final Map<Class<?>, RecordType<?>> types = new ConcurrentHashMap<>();

  private RecordMapping(boolean snakeCase, boolean truncates, Collection<Converter<?>> own) {
    this.snakeCase = snakeCase;
    this.truncates = truncates;
    for (Converter<?> converter : own) {
      if (registered.put(converter.type(), converter) != null) {
        throw new BadConfigurationException(
            "Two converters are registered for " + converter.type().getName() + ". Remove one.");
      }
    }
  }

  /** Reads what is below {@code granary}. */
  public static RecordMapping read(Config config) {
    return new RecordMapping(
        isSecond(config, "records.naming", "as-is", "snake-case"),
        isSecond(config, "records.timestamps", "exact", "truncate"),
        List.of());
  }

  public RecordMapping with(Collection<Converter<?>> own) {
    return own.isEmpty() && !snakeCase && !truncates
        ? DEFAULT
        : new RecordMapping(snakeCase, truncates, own);
  }

  @SuppressWarnings("unchecked") // Each class is mapped to its own type.
  public <T extends Record> RecordType<T> type(Class<T> type) {
    return (RecordType<T>)
        (this == DEFAULT
            ? DEFAULT_TYPES.get(type)
            : types.computeIfAbsent(type, absent -> new RecordType<>(type, Set.of(), this)));
  }

  /**
   * Runs an aggregation for records. A double takes an exact result, such as an average, rounded.
   */
  public <R extends Record> List<R> aggregate(
      Reader reader, String table, Aggregation aggregation, Class<R> type) {
    RecordType<R> records = type(type);
    Table wanted = records.define(table);
    return reader.aggregate(table, aggregation.mapFilters(new FilterValues(this)::of)).stream()
        .map(
            row -> {
              Map<String, @Nullable Object> cells = new LinkedHashMap<>();
              row.asMap()
                  .forEach(
                      (result, cell) -> {
                        String name = wanted.hasColumn(result) ? result : columnName(result);
                        cells.put(
                            name,
                            cell instanceof Number number
                                    && wanted.hasColumn(name)
                                    && wanted.column(name).type() == ColumnType.DOUBLE
                                ? (Object) number.doubleValue()
                                : cell);
                      });
              return records.fromRow(Row.from(cells));
            })
        .toList();
  }

  /** A row with its times cut to the microsecond, if the settings ask for that. */
  public Row truncated(Row row) {
    // A null is for the write to refuse.
    return truncates && row != null
        ? row.shape()
            .row(
                IntStream.range(0, row.columns().size())
                    .mapToObj(index -> truncated(row.get(index)))
                    .toArray())
        : row;
  }

  public Iterator<Row> truncated(Iterator<Row> rows) {
    return truncates ? Iterators.transform(rows, this::truncated) : rows;
  }

  @Nullable Object truncated(@Nullable Object cell) {
    return truncates && cell instanceof Instant time ? time.truncatedTo(ChronoUnit.MICROS) : cell;
  }

  /** A value of a filter or key as a cell, whatever its column. */
  public Object toCell(Object value) {
    Class<?> type =
        value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass();
    return converter(type)
        .or(
            () ->
                registered.values().stream()
                    .filter(converter -> converter.type().isInstance(value))
                    .findFirst())
        .map(converter -> converter.toCell(value))
        .orElse(value);
  }

  public String columnName(String component) {
    return snakeCase
        ? WORD_START.matcher(component).replaceAll("_").toLowerCase(Locale.ROOT)
        : component;
  }

  Optional<Converter<?>> converter(Class<?> type) {
    if (registered.containsKey(type)) {
      return Optional.ofNullable(registered.get(type));
    }
    if (type.isAnnotationPresent(Wrapper.class)) {
      return Optional.of(Converters.wrapping(type, this));
    }
    return Converters.BUILT_IN.stream().filter(converter -> converter.type() == type).findFirst();
  }

  private static boolean isSecond(Config config, String key, String first, String second) {
    String value = config.getString(key);
    if (!value.equals(first) && !value.equals(second)) {
      throw Settings.invalid(config, key, "Give " + first + " or " + second + ".");
    }
    return value.equals(second);
  }
}
