package dev.granary.files;

import static dev.granary.files.Xlsx.texts;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ReadOptions;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Stray quotes, lines that hold no data, and the spellings of other programs. */
class UntidyFileTest {
  private static final String TABLE = "id,name,n\n1,rye,5\n2,oat,6\n";

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1;Ames;\"Red\" Corner\n2;Boll;North\n",
        "1;Ames;\"Red Corner\n2;Boll;North\n",
        "1;Ames;\"Red; Blue\" Corner\n",
        "1;\"A\" mes;Red\n2;\"B\" oll;North\n"
      })
  void aStrayQuoteIsNamedAndDoesNotChangeTheSeparator(String rows) {
    for (String separator : List.of(";", "\t", "|", ",")) {
      for (String title : List.of("Extract of 2025-01-06\n", "Extract, in full\n")) {
        String text = title + ("id;owner;name\n" + rows).replace(";", separator);
        assertThat(Loaded.refusal(() -> Loaded.of("t.csv", text)))
            .contains("line 3", "--no-quotes");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        ",,\n* Figures are provisional,,\n",
        "\nNotes\n1) Dry weight\n\nSource: silo 3\n,,\n",
        "\nFigures are provisional, rounded, unaudited, and late\n",
        ",,\nSource: silo 3,,\n2025-01-06,,\n",
        "\nExported by,Ann\n"
      })
  void notesBelowATableAreSkippedAndReported(String notes) {
    Loaded loaded = Loaded.of("t.csv", TABLE + notes);
    assertThat(loaded.rows()).isEqualTo(Loaded.of("t.csv", TABLE).rows());
    assertThat(loaded.notes()).contains("Skipped the notes below the table: line 5");
  }

  @Test
  void notesHideNoTitleAndAreSkippedInASheetToo() {
    String text = "Stock report\nid;n\n1;5\n\n* Dry\n** Wet\n";
    assertThat(Loaded.of("t.csv", text).last()).isEqualTo("long: 5");
    String rows = texts("id", "n") + texts("1", "5") + "<row/>" + texts("* Provisional");
    assertThat(Loaded.of("t.xlsx", new Xlsx().sheet(rows).bytes()).last()).isEqualTo("long: 5");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n3,,\n4,,\n", "\n* odd,,\n4,spelt,7\n", "Total,,11\n4,spelt,7\n"})
  void rowsAreNotTakenForNotes(String rows) {
    assertThat(Loaded.csv(TABLE + rows, options(Set.of(), false, true)).rows()).hasSize(4);
  }

  @Test
  void aLabelMakesANoteAndALoneWordThatMayBeAKeyIsOnlyReported() {
    assertThat(Loaded.of("t.csv", "k,v\na,x\n\nSource: silo,2024\n").last()).isEqualTo("text: x");
    Loaded loaded = Loaded.of("t.csv", "k,v\na,x\n,\nDraft,\n");
    assertThat(loaded.last()).isEqualTo("text: x | null");
    assertThat(loaded.notes()).contains("line 4 as a row", "--data-rows-only");
  }

  @Test
  void anEscapeThatSplitsACellIsNamed() {
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", "id,t\n1,\"12\\\", bent\"\n")))
        .contains("line 2", "--escape backslash");
  }

  @Test
  void unitsAndTotalsAreLeftOutOnRequest() {
    String text = "id,name,n\n,,kg\n1,rye,5\n2,oat,6\n\n,Total,11\n* Provisional,,\n";
    Loaded plain = Loaded.of("t.csv", text);
    assertThat(plain.last()).isEqualTo("text: kg | 5 | 6 | 11");
    assertThat(plain.notes()).contains("line 2 as a row", "line 6 as a row", "--data-rows-only");
    Loaded data = Loaded.csv(text, options(Set.of(), false, true));
    assertThat(data.rows()).isEqualTo(Loaded.of("t.csv", TABLE).rows());
    assertThat(data.notes()).contains("Skipped line 2", "Skipped line 6");
    assertThat(Loaded.csv("k,n\na,NA\nb,1\n", options(Set.of(), false, true)).rows()).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        TABLE + ",,11\n",
        TABLE + ",,5.5\n",
        TABLE + ",-,11\n\n* Dry\n",
        "k,n\na,5\nb,6\n,11\n",
        "k,n,mean\na,5,1\nb,6,2\n,11,1.5\n",
        "k;n\na;1.200,50\nb;(0,25)\n;1.200,25\n",
        "k,n\na,$0.33\nb,$0.33\n,$0.67\n",
        "group,n\na,5\n,6\n,11\n",
        "n,name,price\n5,rye,1.5\n6,oat,2\n11,,3.5\n"
      })
  void totalsWithoutALabelAreReportedAndLeftOutOnRequest(String text) {
    Loaded plain = Loaded.of("t.csv", text);
    assertThat(plain.rows()).hasSize(3);
    assertThat(plain.notes()).contains("line 4 as a row", "totals", "--data-rows-only");
    Loaded data = Loaded.csv(text, options(Set.of(), false, true));
    assertThat(data.rows()).hasSize(2);
    assertThat(data.notes()).contains("Skipped line 4, as it looks like totals.");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        TABLE + ",spelt,11\n",
        TABLE + "3,,11.5\n",
        TABLE + "3,,\n",
        "id,name,n\n1,rye,5\n,,5\n3,oat,1\n",
        "id,n\n1,5\n2,6\n3,11\n",
        "k,n\na,5\nb,6\n,7\n",
        "k,n\na,0\nb,0\n,0\n",
        "group,n,m\na,5,1\n,6,1\n,11,1\n"
      })
  void aRowWithAnEmptyCellIsNoTotal(String text) {
    Loaded data = Loaded.csv(text, options(Set.of(), false, true));
    assertThat(data.rows()).hasSize(3);
    assertThat(data.notes()).doesNotContain("totals");
  }

  @Test
  void subtotalsDoNotCountTowardsTotalsInASheet() {
    String rows =
        texts("k", "n")
            + texts("a", "5")
            + texts("Subtotal", "5")
            + texts("b", "6")
            + texts("", "11");
    assertThat(Loaded.of("t.xlsx", new Xlsx().sheet(rows).bytes()).notes())
        .contains("row 5 as a row", "totals");
  }

  @ParameterizedTest
  @ValueSource(strings = {TABLE + ",,11\n", TABLE + "Total,,11\n", "id,n\n,kg\n1,5\n"})
  void aBadRowThatLooksLikeNoDataNamesTheOption(String text) {
    ImportOptions keyed =
        ImportOptions.DEFAULTS
            .withTable(Optional.empty(), List.of("id"))
            .withReading(
                ReadOptions.DEFAULTS,
                new TypeOptions(false, List.of("id=long"), List.of(), Optional.empty()));
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", text.getBytes(UTF_8), keyed)))
        .contains("--data-rows-only");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void anEscapedLineBreakCountsAsALine(String end) {
    String text = "id,t\n1,a\\\nb\n2,\"c\\\nd\ne\"\n".replace("\n", end);
    ReadOptions escaped = options(Set.of(), true, false);
    assertThat(Loaded.csv(text, escaped).rows().get(0).get("t")).isEqualTo("a" + end + "b");
    assertThat(Loaded.refusal(() -> Loaded.csv(text + "3,x,y", escaped))).contains("line 7,");
    assertThat(Loaded.refusal(() -> Loaded.csv(text + "3,\"x", escaped))).contains("line 7,");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Alle,18,6\n", "Total,18,6\nAverage,6,2\n", ",18,6\nMax:,7,3\n"})
  void sumsUnderAnyLabelAndTheStatisticsBelowThemAreTotals(String end) {
    String text = "k,n,m\na,5,1\nb,6,2\nc,7,3\n";
    ReadOptions dataOnly = options(Set.of(), false, true);
    assertThat(Loaded.csv(text + end, dataOnly).last()).isEqualTo("long: 1 | 2 | 3");
    assertThat(Loaded.csv(text + "Average,6,2\n", dataOnly).rows()).hasSize(4);
  }

  @Test
  void aStrayQuoteInTheHeaderIsNamed() {
    String text = "id;\"owner\" x;name\n1;Ames;Red\n2;Boll;North\n";
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", text))).contains("line 1", "--no-quotes");
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", "Extract\n" + text))).contains("line 2");
  }

  @Test
  void oneColumnThatMayBeATitledTableIsReported() {
    assertThat(Loaded.of("t.csv", "Extract\nowner|name\nAmes|\"Red\" Corner\n").notes())
        .contains("--header-line 2");
    assertThat(Loaded.of("t.csv", "tags\na|b\nc\n").notes()).isEmpty();
  }

  @Test
  void aClosingCodeFenceIsReported() {
    assertThat(Loaded.of("t.csv", "```csv\n" + TABLE + "```\n").notes())
        .contains("line 5 as a row", "--data-rows-only");
  }

  @Test
  void anEscapedBackslashTellsTextFromNull() {
    assertThat(Loaded.csv("id,t\n1,\\N\n2,\\\\N\n", options(Set.of("\\N"), true, false)).last())
        .isEqualTo("text: null | \\N");
  }

  @Test
  void onlyTheNoiseOfADoubleIsRoundedOffAUnixTime() {
    assertThat(Loaded.csv("id,at\n1,1704067200.1234567\n", dates("at=unix-seconds")).last())
        .isEqualTo("timestamp: 2024-01-01T00:00:00.123457Z");
    assertThat(Loaded.csv("id,at\n1,1704067200.123456789\n", dates("at=unix-seconds")).notes())
        .contains("finer than a microsecond");
  }

  @Test
  void aBackslashEscapesOnRequest() {
    String text = "id,t\n1,\"pipe \\\"half\\\", bent\"\n2,\"C:\\\\\"\n3,a\\,b\\c\n4,\\N\n5,x\\";
    assertThat(Loaded.refusal(() -> Loaded.of("t.csv", text))).contains("--escape backslash");
    assertThat(Loaded.csv(text, options(Set.of("\\N"), true, false)).last())
        .isEqualTo("text: pipe \"half\", bent | C:\\ | a,b\\c | null | x\\");
  }

  @ParameterizedTest
  @ValueSource(strings = {"t.json", "t.jsonl"})
  void nanInJsonIsNullOnRequest(String name) {
    String text = "{\"id\":1,\"a\":[NaN],\"n\":NaN}\n{\"id\":2,\"n\":5}\n";
    assertThat(Loaded.refusal(() -> Loaded.of(name, text))).contains("line 1", "--null NaN");
    Loaded loaded =
        Loaded.of(name, text.getBytes(UTF_8), Loaded.reading(options(Set.of("NaN"), false, false)));
    assertThat(loaded.last()).isEqualTo("long: null | 5");
    assertThat(loaded.rows().get(0).get("a")).hasToString("[null]");
  }

  @Test
  void unixTimesAreReadOnRequest() {
    String text = "id,at\n1,1704067200123\n";
    assertThat(Loaded.of("t.csv", text).notes()).contains("--date-format at=unix-millis");
    Loaded all = Loaded.csv(text, dates("unix-millis"));
    assertThat(all.last()).isEqualTo("timestamp: 2024-01-01T00:00:00.123Z");
    assertThat(all.rows().get(0).get("id")).isEqualTo(1L);
    assertThat(Loaded.csv("id,at\n1,-0.5\n2,0\n", dates("at=unix-seconds")).last())
        .isEqualTo("timestamp: 1969-12-31T23:59:59.500Z | 1970-01-01T00:00:00Z");
    assertThat(Loaded.csv(text, dates("at=unix-seconds")).notes()).contains("does not fit");
    TypeOptions typed =
        new TypeOptions(false, List.of("at=timestamp"), List.of(), Optional.empty());
    assertThat(Loaded.refusal(() -> Loaded.csv(text, typed))).contains("unix-millis");
  }

  private static TypeOptions dates(String format) {
    return new TypeOptions(false, List.of(), List.of(format), Optional.empty());
  }

  private static ReadOptions options(Set<String> nulls, boolean escapes, boolean dataRowsOnly) {
    return new ReadOptions(
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        true,
        Optional.empty(),
        nulls,
        escapes,
        dataRowsOnly);
  }
}
