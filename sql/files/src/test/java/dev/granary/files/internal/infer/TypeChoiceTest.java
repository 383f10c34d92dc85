package dev.granary.files.internal.infer;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.files.internal.read.Cell;
import dev.granary.files.internal.read.JsonRecords;
import dev.granary.files.internal.read.Records;
import dev.granary.schema.ColumnType;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypeChoiceTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "0 -7 9223372036854775807|LONG",
        "1 007|TEXT",
        "1 +1|TEXT",
        "1 -0|TEXT",
        "1 NA|TEXT",
        "1 ٣|TEXT",
        "1 9223372036854775808|TEXT",
        "1 2.50|DECIMAL",
        "0.1000000000000000000001|DECIMAL",
        "1. 2|TEXT",
        "1.5e10 2 -0.0|DOUBLE",
        "1e-5 0.1000000000000000000001|DECIMAL",
        "12E3|TEXT",
        "1,5|TEXT",
        "true FALSE|BOOLEAN",
        "true 1|TEXT",
        "2024-02-29|DATE",
        "2023-02-29|TEXT",
        "0000-01-01|TEXT",
        "01/02/2024|TEXT",
        "2024-03-31T14:30:00Z 2024-03-31T14:30+02:00|TIMESTAMP",
        "2024-03-31T14:30:00+01 2024-03-31T14:30:00.5-0330|TIMESTAMP",
        "2024-03-31T14:30:00+25|TEXT",
        "2024-03-31T14:30:00Z 2024-03-31T14:30:00|TEXT",
        "2024-03-31T14:30:00.123456789Z|TEXT",
        "2024-03-31 2024-03-31T14:30:00Z|TEXT",
        "123e4567-e89b-12d3-a456-426614174000|UUID",
        "123E4567-E89B-12D3-A456-426614174000|TEXT"
      })
  void csvTakesATypeOnlyIfItLosesNothing(String values, ColumnType expected) {
    TypeChoice choice = TypeChoice.inferred();
    Stream.of(values.split(" ")).map(Cell::plain).forEach(choice::see);
    assertThat(choice.type()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1 \"9007199254740993\"|LONG",
        "\"1\" \"2\"|TEXT",
        "1 \"2\"|JSON",
        "1 true|JSON",
        "1 \"x\"|JSON",
        "\"x\" [1]|JSON",
        "\"true\"|TEXT",
        "true|BOOLEAN",
        "\"1.50\" \"2\"|DECIMAL",
        "1.10|DECIMAL",
        "1e3|DOUBLE",
        "99999999999999999999|DECIMAL",
        "\"2024-03-31\"|DATE",
        "null|TEXT"
      })
  void jsonKeepsStringsApartFromOtherValues(String values, ColumnType expected) {
    String json =
        Stream.of(values.split(" ")).map(value -> "{\"v\":" + value + "}").collect(joining("\n"));
    TypeChoice choice = TypeChoice.inferred();
    try (Records records = JsonRecords.of(json, "test")) {
      while (records.next()) {
        Optional.ofNullable(records.cell(0)).ifPresent(choice::see);
      }
    }
    assertThat(choice.type()).isEqualTo(expected);
  }
}
