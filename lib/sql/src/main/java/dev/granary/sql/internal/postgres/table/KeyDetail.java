package dev.granary.sql.internal.postgres.table;

import dev.granary.error.GranaryException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.value.Key;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads the values of a broken foreign key out of the server's detail, {@code Key (a, b)=(1, x) is
 * not present in table "t".} Translations change only the words around the parentheses.
 */
final class KeyDetail {
  private static final String START = ")=(";
  private static final String SEPARATOR = ", ";

  private KeyDetail() {}

  /**
   * Empty if the role may not see the values, or they can be told apart in more than one way.
   *
   * @param tables one of these is named after the values
   */
  static Optional<Key> parse(String detail, List<String> tables, List<ColumnType> types) {
    int start = detail.indexOf(START);
    int end =
        tables.stream()
            .filter(
                table ->
                    detail.lastIndexOf(table) > start
                        && detail.length() - detail.lastIndexOf(table) - table.length() <= 3)
            .mapToInt(table -> detail.lastIndexOf(')', detail.lastIndexOf(table) - 1))
            .min()
            .orElse(detail.lastIndexOf(')'));
    if (start < 0 || end < start + START.length()) {
      return Optional.empty();
    }
    List<List<Object>> readings =
        readings(detail.substring(start + START.length(), end), types).limit(2).toList();
    return readings.size() == 1 ? Optional.of(Key.of(readings.get(0).toArray())) : Optional.empty();
  }

  /** Each way to cut a text into values of these types. */
  private static Stream<List<Object>> readings(String text, List<ColumnType> types) {
    if (types.size() == 1) {
      return value(text, types.get(0)).map(List::of).stream();
    }
    return IntStream.iterate(
            text.indexOf(SEPARATOR), at -> at >= 0, at -> text.indexOf(SEPARATOR, at + 1))
        .limit(types.size() + 2L)
        .boxed()
        .flatMap(
            at ->
                value(text.substring(0, at), types.get(0)).stream()
                    .flatMap(
                        first ->
                            readings(
                                    text.substring(at + SEPARATOR.length()),
                                    types.subList(1, types.size()))
                                .map(
                                    rest ->
                                        Stream.concat(Stream.of(first), rest.stream()).toList())));
  }

  private static Optional<Object> value(String text, ColumnType type) {
    try {
      return Optional.of(PostgresTypes.parse(type, text));
    } catch (GranaryException | IllegalArgumentException other) {
      return Optional.empty();
    }
  }
}
