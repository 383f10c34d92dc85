package dev.granary.versioned.internal.sgfile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class ParserTest {
  private static final Map<String, String> PARAMETERS = Map.of("TAG", "v1");
  private static final String SOUND =
      """
      # Stock of grain
      OUTPUT stock
      FROM farm:${TAG} IMPORT silos, "the grains" AS grains, \\
          {SELECT id FROM deliveries WHERE note = '\\}'} AS recent
      FROM ann:secret@localhost:5432/farm prices IMPORT ALL
      FROM MOUNT postgres ann:secret@localhost:5432 '{"dbname": "farm"}' IMPORT ALL
      SQL UPDATE grains SET name = $a$Rye$a$ /* all */ WHERE "id" = E'\\'1'; DELETE FROM silos
      """;
  private static final List<String> DAMAGE =
      List.of(
          "",
          "",
          " ",
          "\n",
          "\r",
          "\\",
          "\\\n",
          "\"",
          "'",
          "{",
          "}",
          "${",
          "${X}",
          "$",
          "#",
          ":",
          "@",
          "/",
          ",",
          ";",
          "/*",
          "--",
          "%",
          "[",
          "\0",
          "\ud83c",
          "🌾",
          "\u00a0",
          " AS ",
          " SQL ",
          "9".repeat(30),
          "e99999",
          "[".repeat(3_000),
          "\"\"".repeat(3_000),
          "a:".repeat(3_000));

  @Test
  void lineEndsAndNoBreakSpacesChangeNothing() {
    List<Command> clean = Parser.parse("file", SOUND, PARAMETERS);
    assertThat(clean).hasSize(5);
    for (String saved :
        List.of(
            SOUND.replace("\n", "\r\n"),
            SOUND.replace("\n", "\r"),
            SOUND.replace("\n", " \t\n"),
            SOUND.replace("OUTPUT stock", "OUTPUT\u00a0stock\u00a0"))) {
      assertThat(Parser.parse("file", saved, PARAMETERS)).isEqualTo(clean);
    }
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aDamagedFileParsesOrIsRefusedWithLineAndColumn() {
    Random random = new Random(8);
    int refused = 0;
    for (int round = 0; round < 2_000; round++) {
      StringBuilder file = new StringBuilder(SOUND);
      for (int edits = random.nextInt(1, 4); edits > 0; edits--) {
        int at = random.nextInt(file.length() + 1);
        int length = random.nextInt(10) == 0 ? random.nextInt(200) : random.nextInt(3);
        file.replace(at, at + length, DAMAGE.get(random.nextInt(DAMAGE.size())));
      }
      try {
        assertThat(Parser.parse("file", file.toString(), PARAMETERS)).doesNotContainNull();
      } catch (BadInputException clear) {
        assertThat(clear.getMessage()).as("%s", file).matches("(?s)file.*line \\d+, column \\d+.*");
        refused++;
      }
    }
    assertThat(refused).isBetween(600, 1_950);
  }

  @Test
  void aCommandThatCannotEndContinuesOnTheNextLine() {
    String oneLine =
        "FROM MOUNT postgres a:b@localhost:1 '{}' IMPORT silos, grains AS g, {SELECT 1} AS one";
    String broken =
        """
        FROM MOUNT postgres a:b@localhost:1
          '{}'
          IMPORT
          silos, # the first

          # and the others
          grains AS g,
          {SELECT 1} AS one
        """;

    assertThat(Parser.parse("f", broken, Map.of())).isEqualTo(Parser.parse("f", oneLine, Map.of()));
    assertThat(Parser.parse("f", broken + "SQL SELECT 2", Map.of()))
        .map(Command::line)
        .containsExactly(1, 9);
    assertThatThrownBy(() -> Parser.parse("f", "FROM farm IMPORT silos,\nSQL SELECT 1", Map.of()))
        .hasMessageContaining("line 1, column 24");
    assertThatThrownBy(() -> Parser.parse("f", "FROM farm IMPORT silos,\n  grains AS", Map.of()))
        .hasMessageContaining("line 2, column 12");
  }
}
