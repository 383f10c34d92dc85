package dev.granary.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class RowAndKeyTest {
  @Test
  void valuesAreWidenedOnTheWayIn() {
    Row row =
        Row.of(
            "a",
            1,
            "b",
            0.5f,
            "c",
            BigInteger.TEN,
            "d",
            TimeUnit.DAYS,
            "e",
            Instant.EPOCH.atOffset(ZoneOffset.MAX));
    assertThat(row.asMap().values())
        .containsExactly(1L, 0.5, BigDecimal.TEN, "DAYS", Instant.EPOCH);
  }

  @Test
  void rowsAreEqualInAnyColumnOrderButOnlyInOneSpelling() {
    Row row = Row.of("a", new byte[] {1}, "b", new BigDecimal("1.0"));
    Row reordered = Row.of("b", new BigDecimal("1.0"), "a", new byte[] {1});
    assertThat(row)
        .isEqualTo(reordered)
        .hasSameHashCodeAs(reordered)
        .isNotEqualTo(row.with("b", BigDecimal.ONE));
    assertThat(Row.of("a", null)).isNotEqualTo(Row.of("b", null)).isNotEqualTo(Row.of());
  }

  @Test
  void withReturnsACopyAndKeepsTheOrder() {
    Row row = Row.of("a", 1, "b", 2);
    assertThat(row.with("c", 3).with("a", null)).hasToString("{a=null, b=2, c=3}");
    assertThat(row).hasToString("{a=1, b=2}");
  }

  @Test
  void keysAreEqualWhenTheyNameTheSameRow() {
    Key key = Key.of(1, new BigDecimal("1.0"), -0.0, new byte[] {1});
    Key respelled = Key.of(1L, new BigDecimal("1.00"), 0.0, new byte[] {1});
    assertThat(key).isEqualTo(respelled).hasSameHashCodeAs(respelled);
    assertThat(Key.of(1, 2)).isNotEqualTo(Key.of(2, 1));
  }

  @Test
  void misuseIsBadInput() {
    Row row = Row.of("title", "Dune", "isbn", null);
    List<ThrowingCallable> calls =
        List.of(
            () -> Row.of("a"),
            () -> Row.of(1, 2),
            () -> Row.of("a", 1, "a", 2),
            () -> row.shape().row(1),
            () -> row.get("titel"),
            () -> row.get("title", Long.class),
            () -> row.require("isbn", String.class),
            () -> Key.of(1, null));
    calls.forEach(call -> assertThatThrownBy(call).isInstanceOf(BadInputException.class));
  }
}
