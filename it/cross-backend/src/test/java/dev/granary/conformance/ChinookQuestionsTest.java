package dev.granary.conformance;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Filter.all;
import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.any;
import static dev.granary.query.Filter.containsIgnoringCase;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.eqIgnoringCase;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.none;
import static dev.granary.query.Filter.startsWithIgnoringCase;
import static dev.granary.query.Query.where;
import static dev.granary.query.Sort.asc;
import static dev.granary.query.Sort.desc;
import static java.time.ZoneOffset.UTC;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Temporal;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Everyday questions, each asked once with the API, and of the source file with SQL. */
class ChinookQuestionsTest {
  private static final Expression AMOUNT =
      Expression.of("UnitPrice").times(Expression.of("Quantity"));

  private record Question(String name, Function<Reader, List<Row>> api, String sql) {}

  private static final List<Question> QUESTIONS =
      List.of(
          groups(
              "best customers",
              "Invoice",
              groupBy("CustomerId", "CustomerId.LastName")
                  .sum("spent", "Total")
                  .orderBy(desc("spent"))
                  .limit(5),
              "SELECT CustomerId, LastName, round(sum(Total), 2) s FROM Invoice JOIN Customer USING"
                  + " (CustomerId) GROUP BY 1 ORDER BY s DESC, 1 LIMIT 5"),
          groups(
              "sales by genre and month",
              "InvoiceLine",
              groupBy("TrackId.GenreId.Name")
                  .by("month", Expression.month("InvoiceId.InvoiceDate", UTC))
                  .sum("sales", AMOUNT),
              "SELECT g.Name, date(InvoiceDate, 'start of month'), round(sum(l.UnitPrice *"
                  + " Quantity), 2) FROM InvoiceLine l JOIN Invoice USING (InvoiceId) JOIN Track"
                  + " USING (TrackId) JOIN Genre g USING (GenreId) GROUP BY 1, 2 ORDER BY 1, 2"),
          rows(
              "artists without albums",
              "Artist",
              where(none("Album", all())).select("Name"),
              "SELECT Name FROM Artist WHERE ArtistId NOT IN (SELECT ArtistId FROM Album) ORDER BY"
                  + " ArtistId"),
          rows(
              "Queen's tracks by album",
              "Track",
              where(eq("AlbumId.ArtistId.Name", "Queen"))
                  .orderBy("AlbumId.Title")
                  .select("AlbumId.Title", "Name"),
              "SELECT Title, t.Name FROM Track t JOIN Album USING (AlbumId) JOIN Artist a USING"
                  + " (ArtistId) WHERE a.Name = 'Queen' ORDER BY Title, TrackId"),
          rows(
              "playlists with jazz",
              "Playlist",
              where(any("PlaylistTrack", eq("TrackId.GenreId.Name", "Jazz"))).select("PlaylistId"),
              "SELECT DISTINCT PlaylistId FROM PlaylistTrack JOIN Track USING (TrackId) JOIN Genre"
                  + " g USING (GenreId) WHERE g.Name = 'Jazz' ORDER BY 1"),
          rows(
              "albums of long tracks alone",
              "Album",
              where(all("Track", gt("Milliseconds", 600_000))).select("Title"),
              "SELECT Title FROM Album JOIN Track USING (AlbumId) GROUP BY AlbumId HAVING"
                  + " min(Milliseconds) > 600000 ORDER BY AlbumId"),
          rows(
              "who reports to whom",
              "Employee",
              Query.all().select("LastName", "ReportsTo.LastName", "ReportsTo.ReportsTo.LastName"),
              "SELECT a.LastName, b.LastName, c.LastName FROM Employee a LEFT JOIN Employee b ON"
                  + " b.EmployeeId = a.ReportsTo LEFT JOIN Employee c ON c.EmployeeId = b.ReportsTo"
                  + " ORDER BY a.EmployeeId"),
          groups(
              "sales by agent and year",
              "Invoice",
              groupBy("CustomerId.SupportRepId.LastName")
                  .by("year", Expression.year("InvoiceDate", UTC))
                  .sum("sales", "Total"),
              "SELECT e.LastName, date(InvoiceDate, 'start of year'), round(sum(Total), 2) FROM"
                  + " Invoice JOIN Customer USING (CustomerId) JOIN Employee e ON EmployeeId ="
                  + " SupportRepId GROUP BY 1, 2 ORDER BY 1, 2"),
          groups(
              "countries with several buyers",
              "Invoice",
              groupBy("BillingCountry")
                  .countDistinct("buyers", "CustomerId")
                  .having(ge("buyers", 4)),
              "SELECT BillingCountry, count(DISTINCT CustomerId) n FROM Invoice GROUP BY 1 HAVING n"
                  + " >= 4 ORDER BY 1"),
          rows(
              "the third page of love songs",
              "Track",
              where(containsIgnoringCase("Name", "LOVE"))
                  .orderBy("Name")
                  .offset(20)
                  .limit(10)
                  .select("Name"),
              "SELECT Name FROM Track WHERE Name LIKE '%love%' ORDER BY Name, TrackId LIMIT 10"
                  + " OFFSET 20"),
          rows(
              "bands that begin with an article",
              "Artist",
              where(startsWithIgnoringCase("Name", "THE "))
                  .orderBy(asc("Name").ignoringCase())
                  .select("Name"),
              "SELECT Name FROM Artist WHERE Name LIKE 'the %' ORDER BY Name COLLATE NOCASE"),
          rows(
              "a customer's invoices",
              "Invoice",
              where(eqIgnoringCase("CustomerId.LastName", "KÖHLER")).select("InvoiceId", "Total"),
              "SELECT InvoiceId, Total FROM Invoice JOIN Customer USING (CustomerId) WHERE LastName"
                  + " = 'Köhler' ORDER BY 1"),
          rows(
              "genres that Brazil buys",
              "InvoiceLine",
              where(eq("InvoiceId.CustomerId.Country", "Brazil"))
                  .select("TrackId.GenreId.Name")
                  .distinct(),
              "SELECT DISTINCT g.Name FROM InvoiceLine JOIN Invoice USING (InvoiceId) JOIN Customer"
                  + " USING (CustomerId) JOIN Track USING (TrackId) JOIN Genre g USING (GenreId)"
                  + " WHERE Country = 'Brazil' ORDER BY 1"),
          new Question(
              "each customer's three latest invoices",
              reader ->
                  reader
                      .query(
                          "Customer",
                          Query.all()
                              .include(
                                  Link.children(
                                      "latest",
                                      "Invoice",
                                      Query.all().orderBy(desc("InvoiceDate")).limit(3))))
                      .rows()
                      .stream()
                      .flatMap(customer -> customer.linked("latest").stream())
                      .map(invoice -> Row.of("id", invoice.get("InvoiceId")))
                      .toList(),
              "SELECT InvoiceId FROM (SELECT *, row_number() OVER (PARTITION BY CustomerId ORDER BY"
                  + " InvoiceDate DESC, InvoiceId) n FROM Invoice) WHERE n <= 3 ORDER BY"
                  + " CustomerId, n"),
          groups(
              "best-selling artists",
              "InvoiceLine",
              groupBy("TrackId.AlbumId.ArtistId.Name")
                  .sum("sold", "Quantity")
                  .orderBy(desc("sold"))
                  .limit(10),
              "SELECT a.Name, sum(Quantity) FROM InvoiceLine JOIN Track USING (TrackId) JOIN Album"
                  + " USING (AlbumId) JOIN Artist a USING (ArtistId) GROUP BY 1 ORDER BY 2 DESC, 1"
                  + " LIMIT 10"),
          groups(
              "unsold tracks by medium",
              "Track",
              groupBy("MediaTypeId.Name").where(none("InvoiceLine", all())).count("tracks"),
              "SELECT m.Name, count(*) FROM Track JOIN MediaType m USING (MediaTypeId) WHERE"
                  + " TrackId NOT IN (SELECT TrackId FROM InvoiceLine) GROUP BY 1 ORDER BY 1"),
          groups(
              "lengths by genre",
              "Track",
              groupBy("GenreId.Name")
                  .min("least", "Milliseconds")
                  .average("mean", "Milliseconds")
                  .max("most", "Milliseconds"),
              "SELECT g.Name, min(Milliseconds), avg(Milliseconds), max(Milliseconds) FROM Track"
                  + " JOIN Genre g USING (GenreId) GROUP BY 1 ORDER BY 1"),
          rows(
              "buyers of blues but no jazz",
              "Customer",
              where(and(bought("Blues"), Filter.not(bought("Jazz")))).select("CustomerId"),
              "SELECT CustomerId FROM Invoice JOIN InvoiceLine USING (InvoiceId) JOIN Track USING"
                  + " (TrackId) JOIN Genre g USING (GenreId) GROUP BY 1 HAVING max(g.Name ="
                  + " 'Blues') AND NOT max(g.Name = 'Jazz') ORDER BY 1"),
          groups(
              "the busiest days in Hawaii",
              "Invoice",
              Aggregation.total()
                  .by("day", Expression.day("InvoiceDate", ZoneId.of("Pacific/Honolulu")))
                  .count("invoices")
                  .orderBy(desc("invoices"))
                  .limit(7),
              "SELECT date(InvoiceDate, '-10 hours'), count(*) FROM Invoice GROUP BY 1 ORDER BY 2"
                  + " DESC, 1 LIMIT 7"),
          new Question(
              "the longest rock track, of how many",
              reader -> {
                Page<Row> page =
                    reader.query(
                        "Track",
                        where(eq("GenreId.Name", "Rock"))
                            .orderBy(desc("Milliseconds"))
                            .select("Name")
                            .limit(1)
                            .withTotal());
                return List.of(page.rows().get(0).with("of", page.total().orElseThrow()));
              },
              "SELECT t.Name, count(*) OVER () FROM Track t JOIN Genre g USING (GenreId) WHERE"
                  + " g.Name = 'Rock' ORDER BY Milliseconds DESC LIMIT 1"));

  @RegisterExtension final Stores stores = new Stores();

  @ParameterizedTest
  @MethodSource("dev.granary.conformance.Stores#backends")
  void theAnswersAreThoseOfSqlOnTheSource(String backend, @TempDir Path folder)
      throws SQLException {
    Path file = Stores.publicData("chinook/Chinook_Sqlite.sqlite");
    Storage storage = stores.open(backend, folder);
    try (Import prepared =
        Import.prepare(new ImportInput.At(file), ImportOptions.DEFAULTS, notice -> {})) {
      prepared.into(storage.store());
    }
    List<Reader> readers =
        new ArrayList<>(List.of(storage.store(), storage.snapshots().create("loaded")));
    if (storage.capabilities().contains(Temporal.CAPABILITY)) {
      readers.add(storage.extension(Temporal.class).asOf(AsOf.valid(Instant.now())));
    }
    try (Connection source =
        DriverManager.getConnection("jdbc:sqlite:" + file.toUri() + "?mode=ro")) {
      for (Question question : QUESTIONS) {
        List<List<String>> expected = answer(source, question.sql());
        for (Reader reader : readers) {
          assertThat(question.api().apply(reader))
              .as(question.name())
              .map(
                  row ->
                      IntStream.range(0, row.columns().size())
                          .mapToObj(cell -> text(row.get(cell)))
                          .toList())
              .isNotEmpty()
              .isEqualTo(expected);
        }
      }
    }
  }

  private static Filter bought(String genre) {
    return any("Invoice", any("InvoiceLine", eq("TrackId.GenreId.Name", genre)));
  }

  private static Question rows(String name, String table, Query query, String sql) {
    return new Question(name, reader -> reader.query(table, query).rows(), sql);
  }

  private static Question groups(String name, String table, Aggregation aggregation, String sql) {
    return new Question(name, reader -> reader.aggregate(table, aggregation), sql);
  }

  private static List<List<String>> answer(Connection source, String sql) throws SQLException {
    List<List<String>> rows = new ArrayList<>();
    try (Statement statement = source.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      while (result.next()) {
        List<String> cells = new ArrayList<>();
        for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
          cells.add(text(result.getObject(column)));
        }
        rows.add(cells);
      }
    }
    return rows;
  }

  private static String text(Object value) {
    return value instanceof Number
        ? new BigDecimal(value.toString(), new MathContext(13)).stripTrailingZeros().toPlainString()
        : String.valueOf(value);
  }
}
