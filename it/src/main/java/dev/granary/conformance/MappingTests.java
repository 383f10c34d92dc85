package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.GranaryModule;
import dev.granary.Storage;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.record.ColumnName;
import dev.granary.record.Converter;
import dev.granary.record.RecordReader;
import dev.granary.record.RecordStore;
import dev.granary.record.Wrapper;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.Currency;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** The classes and names that records can have. */
abstract class MappingTests extends Topic {
  @Wrapper
  record Sku(String value) {}

  record Visit(
      Sku sku,
      LocalDateTime arrived,
      OffsetDateTime paid,
      LocalTime opens,
      Duration stay,
      Currency currency,
      URI page,
      Optional<Year> vintage) {}

  record Tagged(long id, List<String> tags, Label label) {}

  record Label(String text, int size, Optional<String> colour) {}

  record Stamped(
      long visitId, Instant seenAt, @ColumnName("URL") String pageUrl, String innerHTMLText) {}

  MappingTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void convertedClassesComeBackKeepTheirOrderAndServeAsKeysAndFilterValues() {
    Converter<Year> years =
        Converter.of(
            Year.class,
            Long.class,
            year -> (long) year.getValue(),
            number -> Year.of(number.intValue()));
    Storage own = open(binder -> GranaryModule.addConverter(binder).toInstance(years));
    own.metadata().create(own.metadata().define("visit", Visit.class).key("sku"));
    RecordStore<Visit> visits = own.store().table("visit", Visit.class);
    List<Visit> ascending =
        List.of(
            visit("c", "0999-12-31T23:59:59", "09:00", Duration.ofMillis(-1500), 999),
            visit(
                "b",
                "2024-03-31T02:30:00.000001",
                "09:00:00.000000001",
                Duration.ofSeconds(9),
                2009),
            visit("a", "2024-10-01T00:00", "10:00", Duration.ofSeconds(10, 1), 10_000));
    visits.insertAll(ascending);

    Visit middle = ascending.get(1);
    assertThat(own.store().count("visit", Filter.eq(Visit::sku, middle.sku()))).isOne();
    Map<String, Object> values =
        Map.of(
            "arrived",
            middle.arrived(),
            "paid",
            middle.paid(),
            "opens",
            middle.opens(),
            "stay",
            middle.stay(),
            "vintage",
            Year.of(2009));
    values.forEach(
        (column, value) -> {
          assertThat(visits.query(Query.all().orderBy(column)).rows())
              .as(column)
              .isEqualTo(ascending);
          assertThat(visits.query(where(gt(column, value))).rows())
              .as(column)
              .containsExactly(ascending.get(2));
        });
    assertThat(
            visits.count(
                Filter.and(
                    in("sku", List.of(new Sku("a"), new Sku("x"))),
                    eq("currency", middle.currency()),
                    eq("page", middle.page()))))
        .isEqualTo(1);
    assertThat(own.snapshots().create("then").table("visit", Visit.class).get(new Sku("b")))
        .contains(middle);
    violates(
        ConstraintViolationException.Kind.KEY,
        "visit",
        List.of("sku"),
        () -> visits.insert(middle));
    assertThat(
            visits.update(
                new Sku("a"), Row.of("currency", "none", "stay", Duration.ZERO), Filter.all()))
        .isTrue();
    badInput(() -> visits.get(new Sku("a")), "Visit.currency");
    badInput(() -> store.table("visit", Visit.class), "Visit.vintage");
  }

  @Test
  void theSettingsNameColumnsInSnakeCaseAndCutTimes() {
    Storage own = openWith("records { naming = snake-case, timestamps = truncate }");
    Table table = own.metadata().define("stamp", Stamped.class).key("visit_id");
    own.metadata().create(table);
    Instant fine = Instant.parse("2024-01-01T00:00:00.123456789Z");
    RecordStore<Stamped> stamps = own.store().table("stamp", Stamped.class);

    assertThat(table.shape().columns())
        .containsExactly("visit_id", "seen_at", "URL", "inner_html_text");
    assertThat(stamps.save(new Stamped(1, fine, "u", "t")).seenAt())
        .isEqualTo("2024-01-01T00:00:00.123456Z");
    own.store().insertAll("stamp", List.of(Row.of("visit_id", 2, "seen_at", fine)));
    assertThat(stamps.count(eq("seen_at", fine))).isEqualTo(2);
    badInput(
        () -> store.put("stamp", Row.of("visit_id", 3, "seen_at", fine)),
        "records.timestamps = truncate");
    fails(BadConfigurationException.class, () -> openWith("records.naming = kebab"), "snake-case");
  }

  @Test
  void aRecordThatIsKeptAsJsonMayGainAndLoseComponents() {
    metadata.create(Table.of("tagged", Tagged.class).key("id"));
    store.insert(
        "tagged",
        Row.of("id", 1, "tags", List.of("a"), "label", Map.of("text", "old", "dropped", true)));
    store.insert("tagged", Row.of("id", 2, "label", Map.of("size", "large")));
    store.insert("tagged", Row.of("id", 3, "label", Json.parse("{\"size\":null}")));
    RecordReader<Tagged> tagged = store.table("tagged", Tagged.class);

    assertThat(tagged.get(1))
        .contains(new Tagged(1, List.of("a"), new Label("old", 0, Optional.empty())));
    badInput(() -> tagged.get(3), "Tagged.label");
    badInput(() -> tagged.get(2), "Tagged.label", "\"size\"");
  }

  private static Visit visit(String sku, String arrived, String opens, Duration stay, int vintage) {
    LocalDateTime time = LocalDateTime.parse(arrived);
    return new Visit(
        new Sku(sku),
        time,
        time.atOffset(ZoneOffset.UTC),
        LocalTime.parse(opens),
        stay,
        Currency.getInstance("EUR"),
        URI.create("https://example.org/?q=1"),
        Optional.of(Year.of(vintage)));
  }
}
