package dev.granary.files.internal.infer;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.ColumnType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a user says about the values in files. Column names match in any case. */
public final class TypeOptions {
  public static final TypeOptions DEFAULTS =
      new TypeOptions(false, List.of(), List.of(), Optional.empty());

  private static final String EVERY_COLUMN = "";

  private final boolean text;
  private final @Nullable DecimalMark mark;
  private final Map<String, ColumnType> types = new HashMap<>();
  private final Map<String, DateFormat> formats = new HashMap<>();
  private final List<String> columns = new ArrayList<>();

  record ForColumn(
      String name,
      boolean text,
      @Nullable ColumnType type,
      @Nullable DateFormat format,
      @Nullable DecimalMark mark) {
    /** The same for a column that is declared to hold dates, whose numbers can be nothing else. */
    ForColumn dated() {
      return format instanceof UnixTime unix
          ? new ForColumn(name, text, type, new UnixTime(unix.scale(), false), mark)
          : this;
    }

    /** The same for a database's column, which keeps a type even where new columns are text. */
    ForColumn stored() {
      return format instanceof UnixTime ? new ForColumn(name, false, type, format, mark) : this;
    }
  }

  /**
   * Refuses what is malformed as bad input.
   *
   * @param text whether new columns are text, unless a type is named or a database declares one
   * @param types each as {@code COLUMN=TYPE}
   * @param dateFormats each as {@code PATTERN} or {@code COLUMN=PATTERN}
   */
  public TypeOptions(
      boolean text, List<String> types, List<String> dateFormats, Optional<String> decimalMark) {
    this.text = text;
    this.mark = decimalMark.map(DecimalMark::parse).orElse(null);
    for (String given : types) {
      String column = column(given);
      if (column.equals(EVERY_COLUMN)) {
        throw new BadInputException("--type takes COLUMN=TYPE, such as zip=text.");
      }
      this.types.put(column, typeNamed(value(given).strip()));
    }
    for (String given : dateFormats) {
      String column = column(given);
      formats.put(column, DateFormat.of(value(given), column.equals(EVERY_COLUMN)));
    }
  }

  /** The columns that the options name. */
  public List<String> columns() {
    return List.copyOf(columns);
  }

  /** The type that the user named for a column. */
  public Optional<ColumnType> type(String column) {
    return Optional.ofNullable(types.get(Names.fold(column)));
  }

  ForColumn forColumn(String column) {
    return new ForColumn(
        column,
        text,
        type(column).orElse(null),
        formats.getOrDefault(Names.fold(column), formats.get(EVERY_COLUMN)),
        mark);
  }

  /** A name may hold an equals sign, so the last one counts. */
  private String column(String given) {
    String name = given.substring(0, Math.max(0, given.lastIndexOf('=')));
    if (!name.isEmpty()) {
      columns.add(name);
    }
    return Names.fold(name);
  }

  private static String value(String given) {
    return given.substring(given.lastIndexOf('=') + 1);
  }

  private static ColumnType typeNamed(String name) {
    for (ColumnType type : ColumnType.values()) {
      if (type.toString().equalsIgnoreCase(name)) {
        return type;
      }
    }
    List<String> names = Stream.of(ColumnType.values()).map(ColumnType::toString).toList();
    throw new BadInputException(
        "--type knows no type %s. The types are %s."
            .formatted(quote(name), String.join(", ", names)));
  }
}
