package dev.granary.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import java.math.BigDecimal;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnTypeTest {
  @ParameterizedTest
  @CsvSource({
    "TEXT, ' a '",
    "LONG, -9223372036854775808",
    "DOUBLE, -0.0",
    "DOUBLE, 4.9E-324",
    "DOUBLE, 1.7976931348623157E308",
    "DECIMAL, 0.00000000010",
    "BOOLEAN, false",
    "DATE, 0001-01-01",
    "TIMESTAMP, 9999-12-31T23:59:59.999999Z",
    "UUID, ffffffff-0000-0000-0000-000000000001",
    "BYTES, AP8=",
    "JSON, [1.0]"
  })
  void formatIsTheInverseOfParse(ColumnType type, String text) {
    Object value = type.parse(text);
    assertThat(value).isInstanceOf(type.javaType());
    assertThat(type.format(value)).isEqualTo(text);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2024-03-31",
        "2024-03-31 00:00:00",
        "2024-03-31T00:00",
        "2024-03-31T02:00:00+02:00"
      })
  void aTimestampWithoutAnOffsetIsInUtc(String text) {
    assertThat(ColumnType.TIMESTAMP.parse(text)).isEqualTo(Instant.parse("2024-03-31T00:00:00Z"));
  }

  @ParameterizedTest
  @CsvSource({
    "LONG, 1.0",
    "LONG, 9223372036854775808",
    "DOUBLE, NaN",
    "DOUBLE, 1d",
    "DOUBLE, 1e999",
    "DECIMAL, '1,5'",
    "BOOLEAN, yes",
    "DATE, 2023-02-29",
    "TIMESTAMP, 2024-03-31T25:00",
    "UUID, 1-1-1-1-1",
    "BYTES, %%"
  })
  void otherTextIsBadInputAndIsNotQuoted(ColumnType type, String text) {
    assertThatThrownBy(() -> type.parse(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageNotContaining(text);
  }

  @ParameterizedTest
  @CsvSource({
    "TEXT, Z, a",
    "TEXT, \uffff, 😀",
    "LONG, 9, 10",
    "DECIMAL, 9.5, 10",
    "BOOLEAN, false, true",
    "BYTES, fw==, gA==",
    "UUID, 7fffffff-0000-0000-0000-000000000000, 80000000-0000-0000-0000-000000000000"
  })
  void valuesCompareAsEveryBackendSortsThem(ColumnType type, String lower, String higher) {
    assertThat(type.compare(type.parse(lower), type.parse(higher))).isNegative();
    assertThat(type.compare(type.parse(higher), type.parse(lower))).isPositive();
  }

  @Test
  void spellingsOfOneNumberCompareEqual() {
    assertThat(ColumnType.DOUBLE.compare(-0.0, 0.0)).isZero();
    assertThat(ColumnType.DECIMAL.compare(BigDecimal.ONE, new BigDecimal("1.00"))).isZero();
  }
}
