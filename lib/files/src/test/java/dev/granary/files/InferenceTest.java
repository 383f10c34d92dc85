package dev.granary.files;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.files.internal.infer.TypeOptions;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each case is a column, with a bar between its cells. */
class InferenceTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "0 | -7 | 9223372036854775807 => long: 0 | -7 | 9223372036854775807",
        "1 | 2.50 | -0.00 | .5 => decimal: 1 | 2.50 | 0.00 | 0.5",
        "0.1000000000000000000001 => decimal: 0.1000000000000000000001",
        "1.234 | 2.000 => decimal: 1.234 | 2.000",
        "1.5e10 | 2 | -0.0 => double: 1.5E10 | 2.0 | -0.0",
        "1e-5 | 0.1000000000000000000001 => decimal: 0.00001 | 0.1000000000000000000001",
        "1,234 | 1,5 | -0,25 => decimal: 1.234 | 1.5 | -0.25",
        "1.234 | 1.234,50 => decimal: 1234 | 1234.50",
        "1,234 | 1,234.50 => decimal: 1234 | 1234.50",
        "1,234 | 1,234,567 | 12,34,567 => long: 1234 | 1234567 | 1234567",
        "1.234.567 | 1.200 | 7 => long: 1234567 | 1200 | 7",
        "1 234,5 | 1\u00a0000 | 2\u202f000 => decimal: 1234.5 | 1000 | 2000",
        "1'234.50 => decimal: 1234.50",
        "\u22121.5 | (2.50) | 3.25- | +4 => decimal: -1.5 | -2.50 | -3.25 | 4",
        "true | FALSE => boolean: true | false",
        "Yes | no => boolean: true | false",
        "Y | N => boolean: true | false",
        "t | f => boolean: true | false",
        "WAHR | FALSCH => boolean: true | false",
        "2024-02-29 | 2024/3/1 | 2024.03.02 => date: 2024-02-29 | 2024-03-01 | 2024-03-02",
        "01/02/2024 | 31/01/2024 => date: 2024-02-01 | 2024-01-31",
        "1/2/2024 | 1/31/2024 => date: 2024-01-02 | 2024-01-31",
        "01.02.2024 | 13.02.2024 => date: 2024-02-01 | 2024-02-13",
        "5 Jan 2024 | 06-SEP-2024 | March 1st, 2024 => date: 2024-01-05 | 2024-09-06 | 2024-03-01",
        "1/31/2024 12:05 AM | 2/1/2024 => timestamp: 2024-01-31T00:05:00Z | 2024-02-01T00:00:00Z",
        "2024-03-31 14:30+02 | 2024-03-31T14:30:00.5-0330"
            + " => timestamp: 2024-03-31T12:30:00Z | 2024-03-31T18:00:00.500Z",
        "Sun, 31 Mar 2024 14:30:00 GMT => timestamp: 2024-03-31T14:30:00Z",
        "123e4567-e89b-12d3-a456-426614174000 => uuid: 123e4567-e89b-12d3-a456-426614174000"
      })
  void aColumnThatSettlesItsMeaningIsUnderstood(String cells, String expected) {
    assertThat(Loaded.of("t.csv", column(cells)).last()).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1 | 007",
        "1 | -0",
        "+49301234 | 5551234",
        "612 345 678 | 612345679",
        "192.168.100.200 | 10.100.100.100",
        "1 | 2- | (3)",
        "1 | NA",
        "1 | ٣",
        "1 | 9223372036854775808",
        "1. | 2",
        "12E3",
        "$5 | $6",
        "1,200 | 7",
        "1.5 | 2,5",
        "true | 1",
        "F | F",
        "NO",
        "yes | off",
        "2023-02-29",
        "0000-01-01",
        "2024.1.5",
        "01/02/2024 | 03/04/2024",
        "01.02.2024",
        "31/01/2024 | 01/31/2024",
        "31/01/24",
        "2024-03-31T14:30:00+25",
        "2024-03-31T14:30:00Z | 2024-03-31T14:30:00",
        "2024-03-31T14:30:00.123456789Z",
        "123E4567-E89B-12D3-A456-426614174000"
      })
  void anyOtherStaysAsItIs(String cells) {
    assertThat(Loaded.of("t.csv", column(cells)).last()).isEqualTo("text: " + cells);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      value = {
        "7 | 1,200 => line 3, column \"v\" => --decimal-mark",
        "1.5 | 2,5 => line 3, column \"v\" => --decimal-mark",
        "950 | 1.200 => line 3, column \"v\" => --decimal-mark comma",
        "01/01/2024 | 01/02/2024 => line 3, column \"v\" => --date-format",
        "31/01/2024 | 01/31/2024 => line 3, column \"v\" => --date-format",
        "31-Jan-24 => line 2, column \"v\" => --date-format",
        "1 | n/a | 3 => line 3, column \"v\" => \"n/a\" is no number"
      })
  void aDoubtNamesItsPlaceAndWhatSettlesIt(String cells, String place, String advice) {
    assertThat(Loaded.of("t.csv", column(cells)).notes()).contains("t.csv, " + place, advice);
  }

  @Test
  void threeDecimalsGoByTheFilesHabit() {
    assertThat(Loaded.of("t.csv", "a;v\n2,5;1,234\n").last()).isEqualTo("decimal: 1.234");
    assertThat(Loaded.of("t.csv", "a;v\n2.5;1.234\n").last()).isEqualTo("decimal: 1.234");
    assertThat(Loaded.of("t.csv", "a;v\n2,5;1.234\n").last()).isEqualTo("text: 1.234");
    assertThat(Loaded.of("t.csv", "a;v\nx;1.234\n").last()).isEqualTo("text: 1.234");
    assertThat(Loaded.of("t.csv", "a,v\n\"2,5\",1.234\n").last()).isEqualTo("text: 1.234");
  }

  @Test
  void thousandsTakeACellThatProvesThem() {
    assertThat(Loaded.of("t.csv", "a;v\n1.002,5;1.234\n").last()).isEqualTo("long: 1234");
    assertThat(Loaded.of("t.tsv", "a\tv\n1,002.5\t1,234\n").last()).isEqualTo("long: 1234");
    assertThat(Loaded.of("t.tsv", "a\tv\n2.5\t1,234\n").last()).isEqualTo("text: 1,234");
    assertThat(Loaded.of("t.csv", "ip;v\n10.100.100.100;1.234\n").last()).isEqualTo("text: 1.234");
  }

  @Test
  void theLastRowCanSettleAColumn() {
    assertThat(Loaded.of("t.csv", column("01/02/2024 | ".repeat(3_000) + "13/02/2024")).last())
        .startsWith("date: 2024-02-01");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "dd/MM/yyyy => 1/2/2024 | 03/04/2024 => date: 2024-02-01 | 2024-04-03",
        "V=MM/DD/YYYY => 01/02/2024 14:30 => timestamp: 2024-01-02T14:30:00Z",
        "dd.mm.yy => 01.02.49 | 01.02.50 => date: 2049-02-01 | 1950-02-01",
        "%d-%b-%y %H:%M => 31-JAN-24 08:05 => timestamp: 2024-01-31T08:05:00Z",
        "yyyyMMdd => 20240131 => date: 2024-01-31",
        "dd.mm.yyyy hh:mm => 01.02.2024 14:30 => timestamp: 2024-02-01T14:30:00Z",
        "m/d/yy h:mm AM/PM => 1/2/24 2:30 PM => timestamp: 2024-01-02T14:30:00Z",
        "%F %T.%f => 2024-01-02 03:04:05.000006 => timestamp: 2024-01-02T03:04:05.000006Z",
        "dd/MM/yy => 02/01/99 14:30 => timestamp: 1999-01-02T14:30:00Z",
        "yyyyMMdd => 20240131 | 20241301 => long: 20240131 | 20241301",
        "dd/MM/yyyy => 2024-01-02 => date: 2024-01-02",
        "dd/MM/yyyy => 01/31/2024 => text: 01/31/2024"
      })
  void aDateFormatOverrides(String format, String cells, String expected) {
    TypeOptions options = new TypeOptions(false, List.of(), List.of(format), Optional.empty());
    assertThat(Loaded.csv(column(cells), options).last()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      value = {
        "v=text => 1 | 2.50 => text: 1 | 2.50",
        "V=long => 007 | 1,200 | +5 => long: 7 | 1200 | 5",
        "v=long => 1.200 | 950 | 2.000 => long: 1200 | 950 | 2000",
        "v=long => 7.00 | 1e+3 => long: 7 | 1000",
        "v=double => 1,5 | 2 => double: 1.5 | 2.0",
        "v=boolean => 1 | 0 | NO => boolean: true | false | false",
        "v=timestamp => 2024-03-31 => timestamp: 2024-03-31T00:00:00Z",
        "v=json => [1] => json: [1]"
      })
  void aNamedTypeOverrides(String type, String cells, String expected) {
    assertThat(Loaded.csv(column(cells), typed(type)).last()).isEqualTo(expected);
  }

  @Test
  void aNamedTypeIsNoLicenceToGuess() {
    assertThat(Loaded.refusal(() -> Loaded.csv(column("01/02/2024 | soon"), typed("v=date"))))
        .contains("line 2, column \"v\"", "--date-format", "line 3, column \"v\"", "\"soon\"");
    assertThat(Loaded.refusal(() -> Loaded.csv(column("1,200"), typed("v=decimal"))))
        .contains("--decimal-mark");
    assertThat(Loaded.refusal(() -> Loaded.csv(column("1"), typed("w=long"))))
        .contains("no column \"w\"");
  }

  @Test
  void oneOrAThousandIsNoWholeNumberUntilSomethingSaysWhich() {
    assertThat(Loaded.refusal(() -> Loaded.csv(column("1.000 | 12.000"), typed("v=long"))))
        .contains("--decimal-mark");
    assertThat(Loaded.csv("a,v\n1.5,1.000\n", typed("v=long")).last()).isEqualTo("long: 1");
  }

  @Test
  void whatAnotherColumnOrADateFormatDecidedIsReported() {
    assertThat(Loaded.of("t.csv", "v;price\n48.137;1.200,00\n").notes())
        .contains("\"48.137\" was read as thousands");
    Function<String, TypeOptions> dated =
        format -> new TypeOptions(false, List.of(), List.of(format), Optional.empty());
    assertThat(Loaded.csv(column("13/01/2024"), dated.apply("MM/dd/yyyy")).notes())
        .contains("line 2", "order of --date-format");
    assertThat(Loaded.csv(column("20240101"), dated.apply("yyyyMMdd")).notes())
        .contains("was read as a date");
  }

  @Test
  void aDecimalMarkOverrides() {
    for (String[] given : new String[][] {{"comma", "decimal: 1.200"}, {".", "long: 1200"}}) {
      TypeOptions options = new TypeOptions(false, List.of(), List.of(), Optional.of(given[0]));
      assertThat(Loaded.csv(column("1,200"), options).last()).isEqualTo(given[1]);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"MM/yyyy", "nonsense", "%d/%m/%Q", "", "dd/MM/yyyy mm:ss"})
  void aPatternMustGiveAWholeDate(String format) {
    assertThat(
            Loaded.refusal(
                () -> new TypeOptions(false, List.of(), List.of(format), Optional.empty())))
        .contains("--date-format takes");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1 \"9007199254740993\"|long",
        "\"1\" \"2\"|text",
        "1 \"2\"|json",
        "1 true|json",
        "1 \"x\"|json",
        "\"x\" [1]|json",
        "\"true\"|text",
        "\"1,5\"|text",
        "true|boolean",
        "\"1.50\" \"2\"|decimal",
        "\"1.234\"|decimal",
        "1.10|decimal",
        "1e3|double",
        "99999999999999999999|decimal",
        "\"2024-03-31\"|date",
        "null|text"
      })
  void jsonKeepsStringsApartFromOtherValues(String values, String expected) {
    String json =
        Stream.of(values.split(" ")).map(value -> "{\"v\":" + value + "}").collect(joining("\n"));
    assertThat(Loaded.of("t.jsonl", json).last()).startsWith(expected + ":");
  }

  private static TypeOptions typed(String type) {
    return new TypeOptions(false, List.of(type), List.of(), Optional.empty());
  }

  private static String column(String cells) {
    return Stream.of(cells.split(" \\| "))
        .map(cell -> "\"" + cell + "\"\n")
        .collect(joining("", "v\n", ""));
  }
}
