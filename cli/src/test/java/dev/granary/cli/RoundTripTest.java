package dev.granary.cli;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.granary.Storage;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What query writes imports back to the same rows, for seeded random rows of every type. */
class RoundTripTest {
  private static final List<String> PIECES =
      List.of(
          "",
          " ",
          ",",
          ";",
          "\t",
          "|",
          "\"",
          "\n",
          "\r\n",
          "\r",
          "\\",
          "#",
          "null",
          "NULL",
          "007",
          "1.50",
          "true",
          "é",
          "麦",
          "🌾",
          "\u001b",
          "\u0085",
          "\ufeff",
          "\u2028",
          "sep=;",
          "2024-03-31");

  static Stream<Arguments> cases() {
    return IntStream.range(0, 4)
        .boxed()
        .flatMap(seed -> Stream.of("csv", "json", "jsonl").map(format -> arguments(seed, format)));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void exportedRowsImportBack(int seed, String format, @TempDir Path directory) {
    Random random = new Random(seed);
    Shell shell = new Shell(directory);
    List<Column> columns =
        new ArrayList<>(List.of(Column.of("id" + text(random), ColumnType.LONG)));
    for (ColumnType type : ColumnType.values()) {
      columns.add(Column.of(text(random) + type + text(random), type));
    }
    Table source = Table.of("source", columns).key(columns.get(0).name());
    List<Row> rows = IntStream.range(0, 200).mapToObj(id -> row(source, id, random)).toList();
    try (Storage storage = shell.open()) {
      storage.metadata().create(source, Table.of("copy", columns).key(source.keyColumns()));
      storage.store().insertAll("source", rows);
    }
    String exported = shell.ok("query", "source", "--format", format).out();
    shell.write("copy." + format, exported);
    shell.ok("import", "copy." + format);
    assertThat(shell.rows("copy")).isEqualTo(rows);

    if (format.equals("csv")) {
      shell.ok("import", "copy.csv", "--table", "inferred");
      assertThat(shell.ok("query", "inferred", "--format", format).out()).isEqualTo(exported);
    }
  }

  private static Row row(Table table, int id, Random random) {
    Object[] values = new Object[table.columns().size()];
    values[0] = id;
    for (int column = 1; column < values.length; column++) {
      values[column] =
          random.nextInt(5) == 0 ? null : value(table.columns().get(column).type(), random);
    }
    return table.shape().row(values);
  }

  private static Object value(ColumnType type, Random random) {
    return switch (type) {
      case TEXT -> text(random);
      case LONG -> random.nextLong() >> random.nextInt(64);
      case DOUBLE ->
          random.nextInt(10) == 0
              ? -0.0
              : Math.scalb(random.nextGaussian(), random.nextInt(-900, 900));
      case DECIMAL ->
          new BigDecimal(new BigInteger(random.nextInt(1, 120), random), random.nextInt(25))
              .negate();
      case BOOLEAN -> random.nextBoolean();
      case DATE -> LocalDate.of(random.nextInt(1, 10_000), 1, 1).plusDays(random.nextInt(365));
      case TIMESTAMP ->
          Instant.ofEpochSecond(random.nextInt() * 20L, random.nextInt(1_000_000) * 1_000L);
      case UUID -> new UUID(random.nextLong(), random.nextLong());
      case BYTES -> text(random).getBytes(UTF_16LE);
      case JSON ->
          Json.of(
              random.nextBoolean()
                  ? text(random)
                  : Map.of(text(random), List.of(random.nextLong(), true)));
    };
  }

  private static String text(Random random) {
    return random
        .ints(random.nextInt(3), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(joining());
  }
}
