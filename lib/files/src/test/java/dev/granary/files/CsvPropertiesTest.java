package dev.granary.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.write.CsvPrinter;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Seeded properties on small tables, where a file's first lines are easiest to mistake. */
class CsvPropertiesTest {
  private static final TypeOptions TEXT =
      new TypeOptions(true, List.of(), List.of(), Optional.empty());
  private static final List<String> PIECES =
      List.of(
          "a", "b", "a b", "1", "1,5", "", " ", "\u00a0", ",", ";", "\t", "|", "\"", "\n", "\r",
          "#", ":", "sep=", "\ufeff", "=", "é", "{", "[");

  @Test
  void whateverIsPrintedReadsBackAsText() throws IOException {
    Random random = new Random(8);
    for (int round = 0; round < 400; round++) {
      Row.Shape shape =
          Row.Shape.of(
              Stream.generate(() -> text(random, 3))
                  .filter(name -> !name.isEmpty())
                  .distinct()
                  .limit(random.nextInt(1, 5))
                  .toList());
      List<Row> rows = new ArrayList<>();
      for (int count = random.nextInt(5); rows.size() < count; ) {
        Object[] values = shape.columns().toArray();
        int kept = random.nextInt(values.length);
        for (int column = 0; column < values.length && random.nextInt(20) > 0; column++) {
          values[column] = column != kept && random.nextInt(3) == 0 ? null : text(random, 4);
        }
        rows.add(shape.row(values));
      }
      StringWriter csv = new StringWriter();
      CsvPrinter.print(csv, shape.columns(), rows.iterator(), Object::toString);
      Loaded loaded = Loaded.csv(csv.toString(), TEXT);
      assertThat(loaded.names()).as("%s", csv).isEqualTo(shape.columns());
      assertThat(loaded.rows()).as("%s", csv).isEqualTo(rows);
    }
  }

  @Test
  void anyTextLoadsOrIsRefusedWithItsName() {
    Random random = new Random(8);
    int refused = 0;
    for (int round = 0; round < 400; round++) {
      byte[] content = text(random, 30).getBytes(UTF_8);
      try {
        assertThat(Loaded.of("odd", content).columns()).isNotEmpty();
      } catch (BadInputException clear) {
        assertThat(clear).hasMessageContaining("odd");
        refused++;
      }
    }
    assertThat(refused).isBetween(30, 370);
  }

  private static String text(Random random, int most) {
    return random
        .ints(random.nextInt(most), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(joining());
  }
}
