package dev.granary.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PropertyTest {
  record Book(long id, String title) {}

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "eq(Book::title, \"Dune\") | true", "eq(Book::id, 7) | true",
            "gt(Book::price, java.math.BigDecimal.ONE) | true",
        "eq(Book::title, 7) | false", "eq(Book::id, \"7\") | false",
            "startsWith(Book::id, \"7\") | false",
        "in(Book::title, java.util.List.of(7)) | false",
            "eq(Property.path(Book::id, Book::title), 7) | false"
      })
  void aValueOfTheWrongTypeDoesNotCompile(String filter, boolean compiles, @TempDir Path folder)
      throws IOException {
    Path source =
        Files.writeString(
            folder.resolve("Use.java"),
            """
            import dev.granary.query.*;
            class Use {
              record Book(long id, String title, java.math.BigDecimal price) {}
              Filter filter = Filter.%s;
            }
            """
                .formatted(filter));
    OutputStream none = OutputStream.nullOutputStream();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                    .run(null, none, none, "-proc:none", source.toString())
                == 0)
        .isEqualTo(compiles);
  }

  @Test
  void aLambdaNamesNoColumn() {
    assertThat(Filter.eq(Book::title, "Dune")).isEqualTo(Filter.eq("title", "Dune"));
    assertThatThrownBy(() -> Filter.eq((Book book) -> book.title().trim(), "Dune"))
        .isInstanceOf(BadInputException.class);
  }
}
