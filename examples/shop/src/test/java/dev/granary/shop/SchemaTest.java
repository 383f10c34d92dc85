package dev.granary.shop;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Store;
import dev.granary.error.ConstraintViolationException;
import dev.granary.junit.GranaryTest;
import dev.granary.junit.OnBackends;
import dev.granary.value.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@GranaryTest(migrations = Schema.class)
class SchemaTest {
  @Test
  void aNameIsTakenInAnyCase(Store store) {
    store.insert("product", Row.of("name", "Rye", "price", 2, "stock", 1));
    assertThatThrownBy(() -> store.insert("product", Row.of("name", "RYE", "price", 2, "stock", 1)))
        .isInstanceOf(ConstraintViolationException.class);
  }

  @Tag("thorough")
  @OnBackends({"sqlite-split", "temporal"})
  void stockIsNeverNegative(Store store) {
    assertThatThrownBy(
            () -> store.insert("product", Row.of("name", "Rye", "price", 2, "stock", -1)))
        .hasMessageContaining("in stock");
  }
}
