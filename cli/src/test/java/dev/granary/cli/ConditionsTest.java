package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class ConditionsTest {
  private static final List<String> SOUND =
      List.of(
          "text^=rye",
          "text is not null",
          "long>=-12",
          "double<1.5e10",
          "decimal != 12.50",
          "boolean=true",
          "date<=2024-03-31",
          "timestamp>2024-03-31T14:30:00+01",
          "uuid=123e4567-e89b-12d3-a456-426614174000",
          "bytes=AP8=",
          "json is null",
          "json={\"a\":[1]}");
  private static final List<String> DAMAGE =
      List.of(
          "",
          "=",
          "<",
          "!",
          "*=",
          " is ",
          "'",
          "\"",
          "\\",
          "%",
          "\0",
          "\n",
          "\ud83c",
          "-",
          "+",
          ".",
          "e999999999",
          "9".repeat(5_000),
          " ".repeat(50_000),
          "[".repeat(5_000),
          " is".repeat(5_000));

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aDamagedConditionRunsOrIsRefusedInWords(@TempDir Path directory) {
    Table table = Table.of("t");
    for (ColumnType type : ColumnType.values()) {
      table = table.column(type.toString(), type);
    }
    Random random = new Random(8);
    int refused = 0;
    try (Storage storage = new Shell(directory).open()) {
      storage.metadata().create(table.key("long"));
      for (int round = 0; round < 1_500; round++) {
        StringBuilder condition = new StringBuilder(SOUND.get(random.nextInt(SOUND.size())));
        for (int edits = random.nextInt(1, 4); edits > 0; edits--) {
          int at = random.nextInt(condition.length() + 1);
          condition.replace(at, at + random.nextInt(3), DAMAGE.get(random.nextInt(DAMAGE.size())));
        }
        try {
          Conditions.checkForm(condition.toString());
          assertThat(storage.store().count("t", new Conditions(table).filter(condition.toString())))
              .isZero();
        } catch (WrongCall | BadInputException | LimitExceededException clear) {
          assertThat(clear.getMessage()).hasSizeBetween(10, 500).endsWith(".");
          refused++;
        }
      }
    }
    assertThat(refused).isBetween(500, 1_475);
  }
}
