package dev.granary.value;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonTest {
  record Sale(String item, BigDecimal price, LocalDate day, Optional<String> note, Json extra) {}

  @Test
  void textIsCanonical() {
    assertThat(Json.parse(" {\"😀\": 1e2, \"\uffff\": [1.50, -2E-3], \"a\": \"\\u0041\"} ").text())
        .isEqualTo("{\"a\":\"A\",\"\uffff\":[1.50,-0.002],\"😀\":100}");
  }

  @Test
  void equalityIsByValue() {
    Json json = Json.parse("{\"a\": [1.0, 0.00], \"b\": null}");
    Json respelled = Json.parse("{\"b\": null, \"a\": [1, 0]}");
    assertThat(json)
        .isEqualTo(respelled)
        .hasSameHashCodeAs(respelled)
        .isNotEqualTo(Json.parse("{\"a\": [1, 0]}"));
    assertThat(Json.of("1")).isNotEqualTo(Json.of(1));
  }

  @Test
  void numbersNeverPassThroughADouble() {
    String digits = "9007199254740993.10000000000000000001";
    assertThat(Json.parse(digits).value()).isEqualTo(new BigDecimal(digits));
  }

  @Test
  void aRecordComesBackEqual() {
    Sale sale =
        new Sale(
            "pen",
            new BigDecimal("1.50"),
            LocalDate.of(2024, 2, 29),
            Optional.empty(),
            Json.parse("[0.10]"));
    assertThat(Json.of(sale).text())
        .isEqualTo(
            "{\"day\":\"2024-02-29\",\"extra\":[0.10],\"item\":\"pen\",\"note\":null,\"price\":1.50}");
    assertThat(Json.of(sale).as(Sale.class)).isEqualTo(sale);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{",
        "[1,]",
        "1 2",
        "hunter2",
        "{\"hunter2\":1,\"hunter2\":2}",
        "\"\\u0000\"",
        "\"\\ud83d\"",
        "NaN",
        "01"
      })
  void malformedTextIsBadInputAndIsNotQuoted(String text) {
    assertThatThrownBy(() -> Json.parse(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageNotContaining("hunter2")
        .hasNoCause();
  }

  @Test
  void whatHasNoJsonFormOrDoesNotFitIsBadInput() {
    assertThatThrownBy(() -> Json.of(List.of(Double.NaN))).isInstanceOf(BadInputException.class);
    assertThatThrownBy(() -> Json.of(new Object())).isInstanceOf(BadInputException.class);
    assertThatThrownBy(() -> Json.of(1.5).as(Integer.class)).isInstanceOf(BadInputException.class);
  }

  @Test
  void nullDoesNotBecomeZero() {
    assertThatThrownBy(() -> Json.parse("[null]").as(int[].class))
        .isInstanceOf(BadInputException.class);
  }

  @Test
  void depthAndDigitsAreBounded() {
    List<Object> cycle = new ArrayList<>();
    cycle.add(cycle);
    assertThatThrownBy(() -> Json.of(cycle)).isInstanceOf(LimitExceededException.class);
    assertThatThrownBy(() -> Json.parse("[".repeat(201) + "]".repeat(201)))
        .isInstanceOf(LimitExceededException.class);
    assertThatThrownBy(() -> Json.parse("1e999999999")).isInstanceOf(LimitExceededException.class);
  }
}
