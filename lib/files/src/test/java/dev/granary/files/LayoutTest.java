package dev.granary.files;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ReadOptions;
import dev.granary.value.Row;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How a table lies in a file makes no difference to its rows. */
class LayoutTest {
  private static final String CLEAN = "id,name,n\n1,Zoë,5\n2,,6\n";
  private static final List<Row> ROWS =
      List.of(Row.of("id", 1, "name", "Zoë", "n", 5), Row.of("id", 2, "name", null, "n", 6));

  static Stream<Arguments> encodings() {
    return Stream.of(
        arguments("UTF-8 with a mark", ("\ufeff" + CLEAN).getBytes(UTF_8)),
        arguments("UTF-16LE", ("\ufeff" + CLEAN).getBytes(UTF_16LE)),
        arguments("UTF-16BE", ("\ufeff" + CLEAN).getBytes(UTF_16BE)),
        arguments("UTF-16LE without a mark", CLEAN.getBytes(UTF_16LE)),
        arguments("Windows-1252", CLEAN.getBytes(Charset.forName("windows-1252"))),
        arguments("gzip", Loaded.gzip(CLEAN.getBytes(UTF_8))),
        arguments("UTF-16 in gzip", Loaded.gzip(("\ufeff" + CLEAN).getBytes(UTF_16LE))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("encodings")
  void anEncodingChangesNothing(String form, byte[] content) {
    Loaded loaded = Loaded.of("t.CSV.gz", content);
    assertThat(loaded.rows()).isEqualTo(ROWS);
    assertThat(loaded.table()).isEqualTo("t");
    assertThat(loaded.notes().contains("Read as Windows-1252")).isEqualTo(form.contains("1252"));
  }

  @Test
  void anotherEncodingMustBeNamed() {
    Charset cyrillic = Charset.forName("windows-1251");
    byte[] content = "id,name\n1,Рожь озимая\n".getBytes(cyrillic);
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", content)))
        .contains("t.csv, line 2, column 3", "--encoding");
    ImportOptions options =
        Loaded.reading(
            new ReadOptions(
                Optional.of(cyrillic), Optional.empty(), Optional.empty(), true, Optional.empty()));
    assertThat(Loaded.of("t.csv", content, options).last()).isEqualTo("text: Рожь озимая");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id,name,n\r\n1,Zoë,5\r\n2,,6",
        "id,name,n\r1,Zoë,5\r2,,6\r",
        "id,name,n\r\n1,Zoë,5\n2,,6\r",
        "id;name;n\n1;Zoë;5\n2;;6\n",
        "id\tname\tn\n1\tZoë\t5\n2\t\t6\n",
        "id|name|n\n1|Zoë|5\n2||6\n",
        "sep=:\r\nid:name:n\n1:Zoë:5\n2::6\n",
        "id,name,n\r\n1,Zoë,5\r\n2,,6\r\n\u001a",
        "sep=;;;\nid;name;n\n1;Zoë;5\n2;;6\n",
        "\n\nid,name,n\n1,Zoë,5\n,,\n  \n2,,6\n,,\n\n",
        "id,name,n,,\n1,Zoë,5,,\n2,,6,,\n",
        ",id,name,,n\n,1,Zoë,,5\n,2,,,6\n",
        " id , name\u00a0,n \n1,Zoë, 5 \n2,,6\n",
        "id, name, n\n1, \"Zoë\", 5\n2, , 6\n",
        "\"id\",\" name \",\"n\"\n1,\"Zoë\",5\n\"\",\"\",\"\"\n2,,6\n",
        "id,name,n\n1,Zoë,5\n\ufeffid,name,n\n2,,6\n"
      })
  void aLayoutChangesNothing(String text) {
    assertThat(Loaded.of("t.csv", text).rows()).isEqualTo(ROWS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Report\n",
        "Report\r\n\r\n",
        "Report,,\n,,\n",
        "Report, May 2024\n",
        "Stock of wheat, rye, oats, and barley\n\n",
        "Report\nExported by,Ann\nDate,2024-03-31\n\n",
        "# units: t, kg, g\n# source: silo 3\n",
        "Grain,Stock,\n",
        "\"Two\nlines\"\n"
      })
  void aTitleIsSkippedAndReported(String title) {
    for (String separator : List.of(",", ";", "\t")) {
      String above =
          title.contains(" ") && !title.contains("Ann") ? title : title.replace(",", separator);
      Loaded loaded = Loaded.of("t.csv", above + CLEAN.replace(",", separator));
      assertThat(loaded.rows()).as(separator).isEqualTo(ROWS);
      assertThat(loaded.notes()).contains("skipped the title", "--header-line");
    }
  }

  @Test
  void whatCouldBeTheTableIsNeverTakenForATitle() {
    assertThat(Loaded.of("t.csv", "tags\na;b\nc;d\n").last()).isEqualTo("text: a;b | c;d");
    assertThat(Loaded.of("t.csv", "id,tags\nx,a;b;c\ny,d;e;f\n").last())
        .isEqualTo("text: a;b;c | d;e;f");
    assertThat(Loaded.of("t.csv", ",a,b\nx,NA,-\ny,1,2\nz,3,4\n").rows()).hasSize(3);
    assertThat(Loaded.of("t.csv", "id,name\nx,y\n\np,q\nr,s\n").rows()).hasSize(3);
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", "Full name\nSmith, Jo\nDoe, Al\n")))
        .contains("line 2, column 2", "line 3", "--header-line", "--separator");
  }

  @Test
  void aGapAloneMakesNoHeaderAndDetailsMayBeAsWideAsTheTable() {
    assertThat(Loaded.of("t.csv", "#,Name,City\n\nA1,Ann,Rome\nA2,Bob,Oslo\n").rows()).hasSize(2);
    assertThat(
            Loaded.of("t.csv", "Account,12345\nCurrency,EUR\n\nDate,Amount\n2024-01-01,1.50\n")
                .names())
        .containsExactly("Date", "Amount");
  }

  @Test
  void oneColumnWithBareCommasHasCellsTooManyUnlessTheSeparatorIsNamed() {
    String text = "amount\n1,5\n2,75\n3\n";
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", text))).contains("line 2", "--separator");
    assertThat(Loaded.csv(text, options(';', null, true)).last())
        .isEqualTo("decimal: 1.5 | 2.75 | 3");
  }

  @Test
  void rowsThatMayHaveBecomeAHeaderOrACellAreReported() {
    assertThat(Loaded.of("t.tsv", "id\tt\n1\t\"a\n2\tb\n3\tc\"\n").notes())
        .contains("line 2", "--no-quotes");
    assertThat(Loaded.of("t.csv", "Ann,ann@example.org\nBob,bob@example.org\n").notes())
        .contains("--header-line 0");
    assertThat(Loaded.of("t.csv", "id,n\n1,5\n(1 row)\n").notes()).contains("line 3 as a row");
  }

  @Test
  void textStandsForNullIfItIsNamedAndNotInQuotes() {
    ReadOptions options =
        new ReadOptions(
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            true,
            Optional.empty(),
            Set.of("NA"),
            false,
            false);
    assertThat(Loaded.csv("id,n\n1,NA\n2,5\n", options).last()).isEqualTo("long: null | 5");
    assertThat(Loaded.csv("id,n\n1,NA\n2,\"NA\"\n", options).last()).isEqualTo("text: null | NA");
  }

  @Test
  void optionsSettleWhatTheFileDoesNot() {
    String either = "name;price, EUR\nrye;1,5\n";
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", either)))
        .contains("t.csv, line 1", "\",\" or by \";\"", "--separator");
    assertThat(Loaded.csv(either, options(';', null, true)).last()).isEqualTo("decimal: 1.5");
    assertThat(Loaded.csv("\"A\" b,c,d\n" + CLEAN, options(null, 2, true)).rows()).isEqualTo(ROWS);
    assertThat(Loaded.csv("rye,5\noat,6\n", options(null, 0, true)).rows())
        .startsWith(Row.of("column_1", "rye", "column_2", 5));
    String bare = "id\tname\n1\t\"Big\" Joe\n";
    assertThat(Loaded.refusal(() -> Loaded.of("t.tsv", bare))).contains("line 2", "--no-quotes");
    assertThat(Loaded.csv(bare, options(null, null, false)).last()).isEqualTo("text: \"Big\" Joe");
  }

  private static ReadOptions options(Character separator, Integer headerLine, boolean quotes) {
    return new ReadOptions(
        Optional.empty(),
        Optional.ofNullable(separator),
        Optional.ofNullable(headerLine),
        quotes,
        Optional.empty());
  }

  @Test
  void blankRepeatedAndLongNamesAreReplaced() {
    String question = "é".repeat(40);
    Loaded loaded =
        Loaded.of("t.csv", ",a,A,a_2,%s?,%s!,\n1,2,3,4,5,6,7\n".formatted(question, question));
    assertThat(loaded.names())
        .containsExactly(
            "column_1", "a", "A_3", "a_2", "é".repeat(31), "é".repeat(30) + "_2", "column_7");
    assertThat(loaded.rows().get(0).asMap().values()).containsExactly(1L, 2L, 3L, 4L, 5L, 6L, 7L);
    assertThat(loaded.notes()).contains("column 3 \"A_3\"", "no name", "63 bytes");
  }

  @Test
  void oddRowsAreReported() {
    Loaded loaded = Loaded.of("t.csv", "k,a,b\nx,1,2\ny,1\nz,1,2,\nw\nTotal,3,4\n");
    assertThat(loaded.rows()).contains(Row.of("k", "y", "a", 1, "b", null));
    assertThat(loaded.notes())
        .contains("short rows with nulls: line 3, 5.", "last column: line 4.", "line 6 as a row");
  }

  @Test
  void aFilledCellTooManyIsAnErrorOnEachLine() {
    assertThat(
            Loaded.refusal(
                () -> Loaded.of("t.csv", "T\n\na,b,\n1,x,\n2,x,y,\n3,x,\n4,x,y,\n5,x,\n")))
        .contains("2 faults", "t.csv, line 5, column 3: The row has 3 cells", "line 7");
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", "a,b\n" + "1,2,3\n".repeat(2_000))))
        .contains("2,000 faults", "line 11,")
        .hasLineCount(11);
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", "a,b\n1,2,3\n4,\"open\n")))
        .contains("line 2, column 3", "line 3, column 2: The quote");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "[{\"id\":1,\"name\":\"Zoë\",\"n\":5},{\"id\":2,\"n\":6}]",
        "// Stock\n[\n {\"id\":1,\"name\":\"Zoë\",\"n\":5,},\n {\"ID\":2,\"n\":6},\n]",
        "{\"id\":1,\"name\":\"Zoë\",\"n\":5}\r\n \r\n\ufeff{\"id\":2,\"name\":null,\"n\":6}",
        "{\"id\":1,\"name\":\"Zoë\",\"n\":5}\r{\"id\":2,\"n\":6}\r",
        "{\n\"id\":1,\"name\":\"Zoë\",\"n\":5\n}\n{\n\"id\":2,\"n\":6\n}\n"
      })
  void jsonReadsTheSameHoweverItWasSaved(String text) {
    for (String name : List.of("t.jsonl", "stdin")) {
      assertThat(Loaded.of(name, text).rows()).as(name).isEqualTo(ROWS);
      assertThat(Loaded.of(name, Loaded.gzip(("\ufeff" + text).getBytes(UTF_16LE))).rows())
          .isEqualTo(ROWS);
    }
  }

  @Test
  void eachBrokenLineOfJsonLinesIsReported() {
    String lines =
        "{\"a\":\n{\"a\":1}\n{\"a\":1,\"A\":2}\n" + "{\"a\":2}\r\n".repeat(20_000) + "[1]";
    assertThat(Loaded.refusal(() -> Loaded.of("t.jsonl", lines)))
        .contains("3 faults", "line 1, column", "line 3, column 8", "line 20004, column 1");
  }

  @Test
  void rowsInsideAnObjectArePointedOut() {
    assertThat(Loaded.of("t.json", "{\"total\":1,\"data\":[{\"id\":1}]}").notes())
        .contains("one row", "\"data\"");
  }
}
