package dev.granary.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.files.internal.cell.FileLimits;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** This module's tests run in a heap of 256 MB. */
class LimitsTest {
  /** Each file repeats its middle until it would unpack to a gigabyte. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "t.csv|`a,b\n1,`|麦|more than 16000000 characters",
        "t.csv|`a,b\n1,`|,|at most 1500 columns",
        "t.json|[{\"a\":\"|麦|longer than 16000000 characters",
        "t.jsonl|`{}\n{\"a\":\"`|x|more than 16000000 characters",
        "t.json|{\"a\":|[|nests deeper than 200",
        "t.json|{\"a\":[|{},|more than 1000000 nested parts"
      })
  void aCompressedFileBeyondALimitIsRefused(
      String name, String start, String middle, String message) {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    file.writeBytes(Loaded.gzip(start.getBytes(UTF_8)));
    byte[] megabyte = Loaded.gzip(middle.repeat(1_000_000).getBytes(UTF_8));
    IntStream.range(0, 1_000).forEach(count -> file.writeBytes(megabyte));
    assertThat(Loaded.refusal(() -> Loaded.of(name + ".gz", file.toByteArray())))
        .contains(name + ".gz, line ", message);
  }

  @Test
  void aWorkbookBeyondALimitIsRefused() {
    String half = "<si><t>" + "x".repeat(FileLimits.ROW_LENGTH / 2 + 1) + "</t></si>";
    String twice = "<row><c t='s'><v>0</v></c><c t='s'><v>0</v></c></row>";
    assertThat(refusal(new Xlsx().strings(half).sheet(twice))).contains("row 1", "characters");
    assertThat(refusal(new Xlsx().sheet("<row r='" + "1".repeat(5_000_000) + "'/>")))
        .contains("damaged");
    assertThat(refusal(new Xlsx().sheet("<a>".repeat(10_000)))).contains("damaged");
    assertThat(refusal(new Xlsx().sheet("<row><c r='ZZZZZZZZ1'><v>1</v></c></row>")))
        .contains("1500 columns");
  }

  private static String refusal(Xlsx book) {
    return Loaded.refusal(() -> Loaded.of("t.xlsx", book.bytes()));
  }

  @Test
  void theWidestTableAndALargeCellLoad() {
    String header = IntStream.range(0, 1_500).mapToObj(n -> "c" + n).collect(joining(","));
    assertThat(Loaded.of("t.csv", header + ",".repeat(14_000) + "\n1\n").columns()).hasSize(1_500);
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", header + ",more\n")))
        .contains("line 1, column 1501", "at most 1500 columns");
    String large = "x".repeat(FileLimits.ROW_LENGTH - 1);
    assertThat(Loaded.of("t.csv", "a,b\n1," + large + "\n").rows().get(0).get("b"))
        .isEqualTo(large);
  }

  @Test
  void aCompressedFileThatIsCutShortIsRefused() {
    String rows = IntStream.range(0, 30_000).mapToObj(n -> n + "\n").collect(joining());
    byte[] whole = Loaded.gzip(("id\n" + rows).getBytes(UTF_8));
    for (int length : new int[] {5, 100, whole.length - 4}) {
      assertThat(Loaded.refusal(() -> Loaded.of("t.csv.gz", Arrays.copyOf(whole, length))))
          .contains("t.csv.gz is damaged or cut short");
    }
  }
}
