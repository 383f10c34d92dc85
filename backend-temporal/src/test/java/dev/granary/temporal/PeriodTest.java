package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Change;
import dev.granary.Reader;
import dev.granary.Snapshot;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.NotFoundException;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PeriodTest extends TemporalTest {
  private static final Filter RYE = Filter.eq("grain", "RYE");

  @BeforeEach
  void fill() {
    storage.metadata().create(PRICES);
    temporal.at(day(10)).put("prices", price("RYE", 170));
    temporal.at(day(30)).put("prices", price("RYE", 190));
  }

  @Test
  void aCorrectionKeepsTheRemaindersAndWhatWasKnownBefore() {
    Instant before = lastCommit();
    now = day(101);
    assertThat(
            temporal
                .by("Auditor", "It's a typo")
                .update("prices", RYE, Row.of("price", 175), Period.of(day(20), day(40))))
        .isEqualTo(2);

    assertThat(prices("RYE")).containsExactly("10-20 170", "20-30 175", "30-40 175", "40- 190");
    assertThat(rows("prices", AsOf.valid(day(25)))).containsExactly(price("RYE", 175));
    assertThat(rows("prices", AsOf.valid(day(25)).knownAt(before)))
        .containsExactly(price("RYE", 170));
    assertThat(temporal.history("prices", "RYE").get(1))
        .extracting(Version::who, Version::why, Version::system)
        .containsExactly("Auditor", "It's a typo", Period.since(day(101)));
    assertThat(temporal.audit("prices", "RYE"))
        .extracting(version -> days(version.valid()) + "/" + days(version.system()))
        .startsWith("10-/100-100", "10-30/100-101", "30-/100-101")
        .hasSize(7);
    assertThat(all(temporal.changes(AsOf.valid(day(25)).knownAt(before), AsOf.valid(day(25)))))
        .containsExactly(
            new FieldChange(
                "prices",
                Row.of("grain", "RYE"),
                Change.Kind.UPDATE,
                "price",
                Optional.of(new BigDecimal(170)),
                Optional.of(new BigDecimal(175))));
  }

  @Test
  void periodsAreHalfOpen() {
    assertThat(rows("prices", AsOf.valid(day(10).minusNanos(1)))).isEmpty();
    assertThat(rows("prices", AsOf.valid(day(30).minusNanos(1))))
        .containsExactly(price("RYE", 170));
    assertThat(rows("prices", AsOf.valid(day(30)))).containsExactly(price("RYE", 190));
    fails(BadInputException.class, () -> Period.of(day(1), day(1).plusNanos(999)), "end after");
  }

  @Test
  void aDatedWriteComparesByMeaningAndAnOrdinaryOneKeepsItsSpelling() {
    Instant before = lastCommit();
    Row respelled = Row.of("grain", "RYE", "price", new BigDecimal("190.00"));
    temporal.at(day(40)).put("prices", respelled);
    store.put("prices", price("RYE", 190));
    assertThat(lastCommit()).isEqualTo(before);

    store.put("prices", respelled);
    assertThat(prices("RYE")).endsWith("30-100 190", "100- 190.00");
  }

  @Test
  void aFutureDatedChangeIsRefusedAndAReadOfTheFutureGivesThePresent() {
    Instant tomorrow = day(101);
    fails(BadInputException.class, () -> temporal.at(tomorrow), "future");
    fails(
        BadInputException.class,
        () -> temporal.put("prices", price("RYE", 1), Period.since(tomorrow)),
        "future");
    fails(
        BadInputException.class,
        () -> temporal.delete("prices", RYE, Period.of(day(50), tomorrow)),
        "future");

    assertThat(prices("RYE")).containsExactly("10-30 170", "30- 190");
    assertThat(rows("prices", AsOf.valid(tomorrow))).containsExactly(price("RYE", 190));
  }

  @Test
  void writesInOneTickOrTransactionOrWithAClockSetBackLeaveSoundPeriods() {
    store.transaction(
        transaction ->
            LongStream.of(1, 2).forEach(value -> transaction.put("prices", price("RYE", value))));
    store.put("prices", price("RYE", 3));
    now = day(90);
    store.put("prices", price("RYE", 4));
    store.delete("prices", "RYE");
    store.put("prices", price("RYE", 5));

    assertThat(prices("RYE")).containsExactly("10-30 170", "30-100 190", "100- 5");
    assertThat(temporal.audit("prices", "RYE"))
        .extracting(version -> version.row().get("price").toString())
        .contains("2", "3", "4")
        .doesNotContain("1");
    assertSound("prices", "grain");
  }

  @Test
  void aFailureRollsBackBothTables() {
    storage.metadata().alter("prices", Alteration.addIndex(Index.uniqueOn("price")));
    Instant before = lastCommit();
    fails(
        ConstraintViolationException.class,
        () -> temporal.at(day(50)).putAll("prices", List.of(price("OAT", 1), price("BAR", 190))),
        "price");
    fails(
        ConstraintViolationException.class,
        () -> temporal.at(day(20)).insertAll("prices", List.of(price("OAT", 1), price("RYE", 2))),
        "Row 2");
    fails(
        ConstraintViolationException.class,
        () -> temporal.at(day(20)).replaceAll("prices", List.of(price("OAT", 1), price("OAT", 2))),
        "Row 2");

    assertThat(prices("OAT")).isEmpty();
    assertThat(lastCommit()).isEqualTo(before);
  }

  @Test
  void rowsMayTradeUniqueValuesInOneDatedWrite() {
    storage.metadata().alter("prices", Alteration.addIndex(Index.uniqueOn("price")));
    temporal.at(day(30)).put("prices", price("OAT", 1));
    temporal.at(day(50)).replaceAll("prices", List.of(price("OAT", 190), price("RYE", 1)));

    assertThat(store.query("prices", Query.all()).rows())
        .containsExactly(price("OAT", 190), price("RYE", 1));
    assertThat(prices("OAT")).containsExactly("30-50 1", "50- 190");
    assertThat(prices("RYE")).containsExactly("10-30 170", "30-50 190", "50- 1");
  }

  @Test
  void anyQueryRunsInThePast() {
    storage
        .metadata()
        .create(
            Table.of("loads")
                .column("id", ColumnType.LONG)
                .column("grain", ColumnType.TEXT)
                .generatedKey("id")
                .references("grain", "prices"));
    Key first = temporal.at(day(15)).insert("loads", Row.of("grain", "RYE"));
    temporal.at(day(35)).insert("loads", Row.of("grain", "RYE"));
    Reader then = temporal.asOf(AsOf.valid(day(20)));

    Page<Row> page = then.query("loads", Query.all().include(Link.parent("price", "grain")));
    assertThat(page.rows())
        .containsExactly(Row.of("id", first.get(0), "grain", "RYE", "price", price("RYE", 170)));
    assertThat(page.route().target()).isEqualTo("history");
    assertThat(then.count("loads")).isEqualTo(1);
    assertThat(store.explain("loads", Query.all()).target()).isEqualTo("primary");
  }

  @Test
  void eraseReachesHistoryAndSnapshotsButNotPastAReferrer() {
    storage
        .metadata()
        .create(
            Table.of("loads")
                .column("grain", ColumnType.TEXT)
                .key("grain")
                .references("grain", "prices"));
    store.put("prices", price("OAT", 1));
    store.insert("loads", Row.of("grain", "RYE"));
    Snapshot snapshot = storage.snapshots().create("before");
    fails(ConstraintViolationException.class, () -> temporal.erase("prices", "RYE"), "loads");
    assertThat(prices("RYE")).hasSize(2);

    temporal.erase("loads", "RYE");
    assertThat(temporal.erase("prices", "RYE")).isPositive();
    assertThat(snapshot.query("prices", Query.all()).rows()).containsExactly(price("OAT", 1));
    assertThat(sql("SELECT schema_to_xml('_granary', true, false, '')").get(0))
        .contains("OAT")
        .doesNotContain("RYE");
  }

  @Test
  void pruneRemovesOldVersionsSparesSnapshotsAndRefusesWhatItHasMadeUnknown() {
    Snapshot snapshot = storage.snapshots().create("kept");
    Instant early = lastCommit();
    now = day(101);
    temporal.at(day(50)).put("prices", price("RYE", 200));
    temporal.at(day(70)).put("prices", price("RYE", 210));

    assertThat(temporal.prune(day(60))).isEqualTo(1);
    assertThat(prices("RYE")).containsExactly("30-50 190", "50-70 200", "70- 210");
    assertThat(snapshot.get("prices", "RYE")).contains(price("RYE", 190));
    assertThat(rows("prices", AsOf.valid(day(60)))).containsExactly(price("RYE", 200));
    fails(BadInputException.class, () -> rows("prices", AsOf.valid(day(20))), "pruned");
    fails(BadInputException.class, () -> temporal.at(day(20)).delete("prices", "RYE"), "pruned");

    storage.snapshots().drop("kept");
    assertThat(temporal.prune(day(60))).isEqualTo(1);
    fails(BadInputException.class, () -> rows("prices", AsOf.known(early)), "pruned");
  }

  @Test
  void aReportIsSafeToLoadTwiceAndHasNoHistory() {
    storage
        .metadata()
        .create(
            Table.of("totals", PRICES.columns())
                .key("grain")
                .annotate(Temporal.HISTORY_ANNOTATION, Json.of(false)));
    Instant before = lastCommit();

    assertThat(load(Temporal.OnDuplicate.SKIP, price("RYE", 1), price("OAT", 2), price("RYE", 3)))
        .isEqualTo(new Temporal.Loaded(2, 1));
    assertThat(load(Temporal.OnDuplicate.SKIP, price("RYE", 4), price("BAR", 5)))
        .isEqualTo(new Temporal.Loaded(1, 1));
    assertThat(store.get("totals", "RYE")).contains(price("RYE", 1));
    assertThat(load(Temporal.OnDuplicate.REPLACE, price("RYE", 4), price("BAR", 5)))
        .isEqualTo(new Temporal.Loaded(1, 1));
    assertThat(store.get("totals", "RYE")).contains(price("RYE", 4));
    assertThat(store.explain("totals", Query.all()).target()).isEqualTo("aggregate");
    assertThat(lastCommit()).isEqualTo(before);
    fails(NotFoundException.class, () -> temporal.history("totals", "RYE"), "history");
    fails(
        BadInputException.class,
        () -> temporal.aggregate("prices", Stream.empty(), Temporal.OnDuplicate.SKIP),
        "no aggregate table");
  }

  @Test
  void aReportGivesEvenAKeyThatCouldBeGenerated() {
    storage
        .metadata()
        .create(
            Table.of("totals")
                .column("id", ColumnType.LONG)
                .column("tonnes", ColumnType.LONG)
                .generatedKey("id")
                .annotate(Temporal.HISTORY_ANNOTATION, Json.of(false)));
    Row row = Row.of("id", 7, "tonnes", 1);

    assertThat(load(Temporal.OnDuplicate.SKIP, row, row)).isEqualTo(new Temporal.Loaded(1, 1));
    fails(
        ConstraintViolationException.class,
        () -> load(Temporal.OnDuplicate.SKIP, Row.of("tonnes", 1)),
        "id");
  }

  private Temporal.Loaded load(Temporal.OnDuplicate onDuplicate, Row... rows) {
    return temporal.aggregate("totals", Stream.of(rows), onDuplicate);
  }
}
