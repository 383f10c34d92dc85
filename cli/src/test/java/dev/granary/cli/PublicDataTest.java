package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PublicDataTest {
  private static final String CHINOOK = "chinook/Chinook_Sqlite.sqlite";

  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void chinookReadsBackEqualToItsSource() throws SQLException {
    Path chinook = Shell.publicData(CHINOOK);
    assertThat(shell.ok("import", chinook.toString()).err())
        .isEqualTo("Imported 15,607 rows into 11 tables.\n");
    long compared = 0;
    try (Storage storage = shell.open();
        Connection source =
            DriverManager.getConnection("jdbc:sqlite:" + chinook.toUri() + "?mode=ro")) {
      List<Table> tables = storage.metadata().tables();
      assertThat(tables).hasSize(11).flatMap(Table::references).hasSize(11);
      for (Table table : tables) {
        List<Row> expected = sourceRows(source, table);
        assertThat(storage.store().query(table.name(), Query.all()).rows()).isEqualTo(expected);
        compared += expected.size();
      }
    }
    assertThat(compared).isEqualTo(15_607);
    assertThat(
            shell.rows("Invoice").stream()
                .map(row -> row.require("Total", BigDecimal.class))
                .reduce(BigDecimal::add))
        .contains(new BigDecimal("2328.60"));
  }

  /** Reads by the types that the source declares, whatever the import made of them. */
  private static List<Row> sourceRows(Connection source, Table table) throws SQLException {
    List<Row> rows = new ArrayList<>();
    try (Statement statement = source.createStatement();
        ResultSet result =
            statement.executeQuery(
                "SELECT * FROM "
                    + table.name()
                    + " ORDER BY "
                    + String.join(", ", table.keyColumns()))) {
      while (result.next()) {
        Map<String, Object> values = new LinkedHashMap<>();
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          String text = result.getString(column);
          String declared = result.getMetaData().getColumnTypeName(column);
          values.put(
              result.getMetaData().getColumnName(column),
              text == null ? null : value(declared, text));
        }
        rows.add(Row.from(values));
      }
    }
    return rows;
  }

  private static Object value(String declared, String text) {
    return switch (declared) {
      case "INTEGER" -> Long.valueOf(text);
      case "NUMERIC" -> new BigDecimal(text).setScale(2);
      case "DATETIME" -> Instant.parse(text.replace(' ', 'T') + "Z");
      default -> text;
    };
  }

  @Test
  void aUsersPlaylistRefersOnlyToTracksThatAreShipped() {
    String chinook = Shell.publicData(CHINOOK).toString();
    shell.ok(
        "split",
        "build",
        "release",
        "--from",
        chinook,
        "--mixed",
        "Playlist",
        "--mixed",
        "PlaylistTrack");
    shell.ok("split", "deploy", "release");
    assertThat(shell.csv("put", "Playlist", "{\"Name\":\"Mine\"}"))
        .containsExactly("PlaylistId", "1000000001");
    shell.ok("put", "PlaylistTrack", "{\"PlaylistId\":1000000001,\"TrackId\":1}");
    assertThat(
            shell.fails(1, "put", "PlaylistTrack", "{\"PlaylistId\":1000000001,\"TrackId\":99999}"))
        .contains("\"Track\"");
    assertThat(
            shell.csv(
                "sql",
                "SELECT Milliseconds FROM Track JOIN PlaylistTrack USING (TrackId) WHERE PlaylistId"
                    + " = 1000000001"))
        .containsExactly("Milliseconds", "343719");
    assertThat(shell.ok("describe", "PlaylistTrack").lines())
        .contains(
            "Table PlaylistTrack [mixed]", "Reference: TrackId -> Track (TrackId) [cross-file]");
    shell.ok("split", "verify");
  }

  @Test
  void csvSpectrumGivesItsExpectedRows() throws IOException {
    List<Path> files = csvFiles("csv-spectrum");
    assertThat(files).hasSize(11);
    for (Path file : files) {
      String name = file.getFileName().toString().replace(".csv", "");
      shell.ok("import", file.toString(), "--text");
      List<Object> expected =
          new ArrayList<>(
              (List<?>) Json.parse(Files.readString(file.resolveSibling(name + ".json"))).value());
      List<Object> actual = shell.rows(name).stream().<Object>map(Row::asMap).toList();
      assertThat(actual).as(name).containsExactlyInAnyOrderElementsOf(expected);
    }
  }

  @Test
  void eachRevisionOfAListSyncsOntoTheLast() throws IOException {
    List<Path> files = csvFiles("sp500");
    assertThat(shell.fails(1, "import", files.get(0).toString()))
        .contains("3 faults", "2012-12-27.csv, line 135", "line 354", "line 476");
    int withShortRows = 0;
    for (Path file : files.subList(1, files.size())) {
      String notes = shell.ok("import", file.toString(), "--table=companies", "--mode=sync").err();
      withShortRows += notes.contains("Filled short rows") ? 1 : 0;
      assertThat(shell.rows("companies")).hasSize(Files.readAllLines(file).size() - 1);
    }
    assertThat(withShortRows).isEqualTo(4);
  }

  private static List<Path> csvFiles(String folder) throws IOException {
    try (Stream<Path> files = Files.list(Shell.publicData(folder))) {
      return files.filter(file -> file.toString().endsWith(".csv")).sorted().toList();
    }
  }
}
