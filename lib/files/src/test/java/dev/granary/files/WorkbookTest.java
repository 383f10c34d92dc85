package dev.granary.files;

import static dev.granary.files.Xlsx.texts;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ReadOptions;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkbookTest {
  private static final byte[] STOCK =
      new Xlsx()
          .strings(
              "<si><t>id</t></si><si><t xml:space='preserve'> name </t></si>"
                  + "<si><r><rPr><b/></rPr><t>Rye &amp;</t></r><r><t>_x000D_oat</t></r>"
                  + "<rPh><t>rai</t></rPh></si><si><t>Stock</t></si>")
          .sheet(
              "<row r='1'><c r='B1' t='s'><v>3</v></c></row><row r='3'><c r='B3'"
                  + " t='s'><v>0</v></c><c t='s'><v>1</v></c><c r='D3'"
                  + " t='str'><f>A1</f><v>sold</v></c><c r='H3' s='0'/></row><row r='4'><c"
                  + " r='B4'><v>1</v></c><c r='C4' t='s'><v>2</v></c><c r='D4'"
                  + " t='b'><v>1</v></c></row><row r='5'><c r='B5'/></row><row r='7'><c"
                  + " r='B7'><f>B4+1</f><v>2</v></c><c r='D7' t='b'><v>0</v></c></row>")
          .bytes();
  private static final List<Row> STOCK_ROWS =
      List.of(
          Row.of("id", 1, "name", "Rye &\roat", "sold", true),
          Row.of("id", 2, "name", null, "sold", false));

  @Test
  void aSheetReadsAsItsCsvWould() {
    Loaded loaded = Loaded.of("stock.xlsx", STOCK);
    assertThat(loaded.table()).isEqualTo("stock");
    assertThat(loaded.rows()).isEqualTo(STOCK_ROWS);
    assertThat(loaded.notes()).contains("sheet \"Sheet1\": Took row 3 for the header");
    assertThat(Loaded.of("stdin", Loaded.gzip(STOCK)).rows()).isEqualTo(STOCK_ROWS);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "General => 2.2999999999999998 => decimal: 2.3",
        "General => 1.234 => decimal: 1.234",
        "General => 1E+3 => long: 1000",
        "General => 9007199254740993 => long: 9007199254740993",
        "2 => 12.5 => decimal: 12.50",
        "#,##0.0 \"days\";[Red]-0.0 => 0.125 => decimal: 0.125",
        "9 => 0.25 => decimal: 0.25",
        "00000 => 501 => text: 00501",
        "000-00-0000 => 12345678 => text: 012345678",
        "14 => 45382 => date: 2024-03-31",
        "14 => 59 => date: 1900-02-28",
        "[$-407]dd\\.mm\\.yy => 45293 => date: 2024-01-02",
        "14 => 45382.5 => timestamp: 2024-03-31T12:00:00Z",
        "22 => 45382.604166666664 => timestamp: 2024-03-31T14:30:00Z",
        "h:mm AM/PM => 0.60416666666666663 => text: 14:30:00",
        "#,##0.00 USD => 1234.5 => decimal: 1234.50",
        "0.00 EUR => 3 => decimal: 3.00",
        "0.0 mm => 12.5 => decimal: 12.5",
        "0 hrs => 12 => long: 12",
        "0.00E+00 => 1200 => long: 1200",
        "h:mm => 45000.5 => timestamp: 2023-03-15T12:00:00Z",
        "20 => 45000.5 => timestamp: 2023-03-15T12:00:00Z",
        "mm:ss.0 => 0.5 => text: 12:00:00",
        "[ss].00 => 1.5 => text: 36:00:00",
        "46 => 1.5 => text: 36:00:00",
        "79 => 1.5 => text: 36:00:00",
        "81 => 45382 => date: 2024-03-31",
        "71 => 45382 => date: 2024-03-31",
        "[=0]\"-\";yyyy-mm-dd => 45382 => date: 2024-03-31",
        "[h]:mm => 1.5 => text: 36:00:00"
      })
  void aNumberMeansWhatItsFormatShows(String format, String stored, String expected) {
    assertThat(Loaded.of("t.xlsx", number(stored).format(format).bytes()).last())
        .isEqualTo(expected);
  }

  @Test
  void theZeroOfAWriterThatCannotCalculateIsNoResult() {
    Xlsx book = new Xlsx().sheet(texts("v") + "<row><c><f>1+1</f><v>0</v></c></row>");
    assertThat(Loaded.of("t.xlsx", book.bytes()).last()).isEqualTo("long: 0");
    assertThat(Loaded.refusal(() -> Loaded.of("t.xlsx", book.uncalculated().bytes())))
        .contains("no saved result");
  }

  @Test
  void datesMayCountFrom1904() {
    assertThat(Loaded.of("t.xlsx", number("43920").format("14").from1904().bytes()).last())
        .isEqualTo("date: 2024-03-31");
  }

  private static Xlsx number(String stored) {
    return new Xlsx().sheet(texts("v") + "<row><c s='1'><v>" + stored + "</v></c></row>");
  }

  @Test
  void sheetsAreTablesUnlessHiddenEmptyOrProse() {
    Xlsx book =
        new Xlsx()
            .sheet("Empty", "visible", "")
            .sheet("Read me", "visible", texts("Stock of grain") + texts("Counted in May"))
            .sheet("Secret", "hidden", texts("v") + texts("hidden"))
            .sheet("Rye", "visible", texts("v") + texts("007"));
    Loaded only = Loaded.of("t.xlsx", book.bytes());
    assertThat(only.last()).isEqualTo("text: 007");
    assertThat(only.notes()).contains("\"Secret\"", "\"Read me\"", "--sheet");

    byte[] two = book.sheet("Oat", "visible", texts("v") + texts("oat")).bytes();
    ImportOptions oat = ImportOptions.DEFAULTS.withTable(Optional.of("oat"), List.of());
    assertThat(Loaded.of("t.xlsx", two, oat).table()).isEqualTo("Oat");
    assertThat(Loaded.of("t.xlsx", two, sheet("secret")).last()).isEqualTo("text: hidden");
    assertThat(Loaded.refusal(() -> Loaded.of("t.xlsx", two, sheet("Rey"))))
        .contains("no sheet \"Rey\"", "\"Rye\"");
  }

  private static ImportOptions sheet(String name) {
    return Loaded.reading(
        new ReadOptions(
            Optional.empty(), Optional.empty(), Optional.empty(), true, Optional.of(name)));
  }

  @Test
  void anErrorStaysVisibleAndAFormulaNeedsItsResult() {
    String error = texts("v") + "<row><c t='e'><v>#N/A</v></c></row>";
    assertThat(Loaded.of("t.xlsx", new Xlsx().sheet(error).bytes()).last()).isEqualTo("text: #N/A");
    byte[] unsaved = new Xlsx().sheet(texts("v") + "<row><c><f>1+1</f><v/></c></row>").bytes();
    assertThat(Loaded.refusal(() -> Loaded.of("t.xlsx", unsaved)))
        .contains("sheet \"Sheet1\", row 2, column 1", "no saved result");
  }

  @Test
  void otherArchivesAndDoctypesAreRefused() {
    assertThat(Loaded.refusal(() -> Loaded.of("t.zip", Xlsx.zip(Map.of("t.csv", "a\n1\n")))))
        .contains("no xlsx workbook");
    byte[] doctype =
        Xlsx.zip(Map.of("xl/workbook.xml", "<!DOCTYPE w [<!ENTITY e 'x'>]><w>&e;</w>"));
    assertThat(Loaded.refusal(() -> Loaded.of("t.xlsx", doctype))).contains("damaged");
  }

  @Test
  void aDamagedWorkbookIsRefusedOrReadsTheSame() {
    Random random = new Random(8);
    int refused = 0;
    for (int round = 0; round < 200; round++) {
      byte[] damaged = STOCK.clone();
      damaged[random.nextInt(damaged.length)] ^= (byte) (1 << random.nextInt(8));
      try {
        assertThat(Loaded.of("t.xlsx", damaged).rows()).isEqualTo(STOCK_ROWS);
      } catch (GranaryException clear) {
        assertThat(clear).hasMessageContaining("t.xlsx");
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(60);
  }
}
