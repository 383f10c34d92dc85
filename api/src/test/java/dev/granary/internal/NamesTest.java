package dev.granary.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NamesTest {
  @Test
  void aNameIsMeasuredInBytes() {
    assertThat(Names.check("table", "語".repeat(21))).hasSize(21);
    assertThatThrownBy(() -> Names.check("table", "語".repeat(21) + "a"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("64 bytes");
  }

  @ParameterizedTest
  @CsvSource({"id, ID", "Été, éTÉ", "ΟΔΟΣ, οδοσ", "straße, STRAẞE"})
  void namesThatDifferOnlyByCaseClashInAnyScript(String first, String second) {
    assertThatThrownBy(() -> Names.checkDistinct("column", List.of(first, second)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("only by case");
  }

  @Test
  void aQuotedNameIsOneLineOfBoundedLength() {
    assertThat(Names.quote("a\nb")).isEqualTo("\"a\\u000ab\"");
    assertThat(Names.quote("n".repeat(10_000))).hasSizeLessThan(110).endsWith("...\"");
  }

  @Test
  void theNearestNamesComeFirst() {
    assertThat(Names.suggest("TITEL", List.of("a", "b", "c", "d", "e", "title")))
        .isEqualTo("The nearest are: \"title\", \"e\", \"a\", \"b\", \"c\".");
    assertThat(Names.suggest("a", List.of())).isEqualTo("There are none.");
  }
}
