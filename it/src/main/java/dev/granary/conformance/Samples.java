package dev.granary.conformance;

import static dev.granary.schema.ColumnType.LONG;

import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The values of each type that an engine or a driver is most likely to get wrong. */
final class Samples {
  private Samples() {}

  /** A table {@code sample} of an {@code id} and a {@code value}. */
  static Table table(ColumnType type) {
    return Table.of("sample").column("id", LONG).column("value", type).key("id");
  }

  /** A row for each value, with its position as the id. */
  static List<Row> rows(List<?> values) {
    return IntStream.range(0, values.size())
        .mapToObj(index -> Row.of("id", index, "value", values.get(index)))
        .toList();
  }

  /** Different values, in ascending order if the type has one. */
  static List<Object> ascending(ColumnType type) {
    return switch (type) {
      case TEXT -> texts();
      case LONG ->
          List.of(
              Long.MIN_VALUE,
              -10L,
              -9L,
              0L,
              9L,
              10L,
              1L << 53,
              (1L << 53) + 1,
              Long.MAX_VALUE - 1,
              Long.MAX_VALUE);
      case DOUBLE ->
          List.of(
              -Double.MAX_VALUE,
              -1.5,
              -Double.MIN_VALUE,
              -0.0,
              Double.MIN_VALUE,
              Double.MIN_NORMAL,
              0.3,
              0.1 + 0.2,
              1.0,
              9.0,
              10.0,
              0x1p63,
              1e300,
              Double.MAX_VALUE);
      case DECIMAL -> decimals();
      case BOOLEAN -> List.of(false, true);
      case DATE ->
          parse(
              LocalDate::parse,
              "0001-01-01",
              "0999-12-31",
              "1582-10-10",
              "1969-12-31",
              "1970-01-01",
              "2011-12-30",
              "2024-02-29",
              "9999-12-31");
      case TIMESTAMP -> timestamps();
      case UUID ->
          List.of(
              new UUID(0, 0),
              new UUID(0, 1),
              new UUID(0, -1),
              new UUID(Long.MAX_VALUE, 0),
              new UUID(Long.MIN_VALUE, 0),
              new UUID(-1, -1));
      case BYTES ->
          parse(
              HexFormat.of()::parseHex,
              "",
              "00",
              "0000",
              "0001",
              "27",
              "5c00",
              "7f",
              "80",
              "ff",
              "ff00");
      case JSON -> documents();
    };
  }

  private static List<Object> texts() {
    return List.of(
        "",
        "\t\r\n",
        " ",
        " a ",
        "\"",
        "#{x} ${y}",
        "%",
        "'); DROP TABLE sample; --",
        "007",
        "1.0",
        "10",
        "1e3",
        "9",
        "?",
        "A",
        "NULL",
        "Z",
        "\\",
        "_",
        "a",
        "a ",
        "e\u0301",
        "z",
        "\u00e9",
        "\u0130",
        "日本語",
        "\ue000",
        "\ufeffa",
        "\uffff",
        "😀",
        Character.toString(0x10ffff));
  }

  private static List<Object> decimals() {
    return parse(
        BigDecimal::new,
        "-" + "9".repeat(60),
        "-10",
        "-9.50",
        "-0.000000000000000000001",
        "0.00",
        "0." + "0".repeat(400) + "1",
        "0.1",
        "0.10000000000000000001",
        "1.10",
        "9",
        "10.000",
        "9007199254740992",
        "9007199254740993",
        "9".repeat(400) + "." + "9".repeat(400));
  }

  private static List<Object> timestamps() {
    return parse(
        Instant::parse,
        "0001-01-01T00:00:00Z",
        "1582-10-10T12:00:00Z",
        "1900-01-01T00:00:00Z",
        "1969-12-31T23:59:59.999999Z",
        "1970-01-01T00:00:00Z",
        "1970-01-01T00:00:00.000001Z",
        "1970-01-01T00:00:00.100Z",
        "2024-03-10T02:30:00Z",
        "2024-11-03T05:30:00Z",
        "2024-11-03T06:30:00Z",
        "2038-01-19T03:14:08Z",
        "9999-12-31T23:59:59.999999Z");
  }

  private static List<Object> documents() {
    return parse(
        Json::parse,
        "null",
        "true",
        "0",
        "12",
        "1.10",
        "\"\"",
        "\"12\"",
        "\"null\"",
        "[]",
        "{}",
        "123456789012345678901234567890.123456789012345678901234567890",
        "1e400",
        "{\"b\": [1, null, {\"\": \"😀\\n\\\"\\\\\"}], \"a\": {\"?\": \"'\"}}",
        "[".repeat(100) + "]".repeat(100));
  }

  private static List<Object> parse(Function<String, Object> parser, String... texts) {
    return Arrays.stream(texts).map(parser).toList();
  }
}
