package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.BadInputException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ColumnHistoryTest extends TemporalTest {
  @BeforeEach
  void fill() {
    storage.metadata().create(PRICES);
    temporal.at(day(10)).put("prices", price("RYE", 170).with("note", "dry"));
  }

  @Test
  void thePastKeepsItsValuesThroughRenamesDropsAndReturns() {
    storage
        .metadata()
        .alter("prices", Alteration.renameColumn("price", "cost"), Alteration.dropColumn("note"));
    now = day(110);
    storage
        .metadata()
        .alter(
            "prices",
            Alteration.addColumn(Column.of("note", ColumnType.TEXT)),
            Alteration.addColumn(Column.of("valid_to", ColumnType.LONG).required(), 7));

    Row base = Row.of("grain", "RYE", "cost", new BigDecimal(170));
    assertThat(rows("prices", AsOf.valid(day(20))))
        .containsExactly(base.with("note", "dry").with("valid_to", null));
    assertThat(rows("prices", AsOf.valid(day(105)))).containsExactly(base.with("valid_to", null));
    assertThat(rows("prices", AsOf.valid(day(110))))
        .containsExactly(base.with("note", null).with("valid_to", 7L));
    assertThat(sql("SELECT note FROM main_history.prices WHERE _valid_to IS NOT NULL"))
        .containsExactly("dry");
  }

  @Test
  void aColumnThatIsLeftOutMakesNoVersionsAndSurvivesCorrectionsAndRestores() {
    storage
        .metadata()
        .alter(
            "prices",
            Alteration.addColumn(
                Column.of("seen", ColumnType.LONG)
                    .annotate(Temporal.HISTORY_ANNOTATION, Json.of(false))));
    storage.snapshots().create("before");
    Instant before = lastCommit();
    store.update("prices", "RYE", Row.of("seen", 1));
    temporal.at(day(20)).upsert("prices", Row.of("grain", "RYE", "seen", 2));
    assertThat(lastCommit()).isEqualTo(before);
    assertThat(rows("prices", AsOf.NOW).get(0).has("seen")).isFalse();

    temporal.update("prices", Filter.all(), Row.of("price", 1), Period.since(day(20)));
    storage.metadata().alter("prices", Alteration.dropColumn("note"));
    storage.snapshots().restore("before");
    assertThat(store.get("prices", "RYE"))
        .contains(price("RYE", 170).with("note", "dry").with("seen", 2L));
    fails(
        BadInputException.class,
        () ->
            storage
                .metadata()
                .alter(
                    "prices",
                    Alteration.annotateColumn(
                        "grain", Temporal.HISTORY_ANNOTATION, Json.of(false))),
        "key");
    fails(
        BadInputException.class,
        () ->
            storage
                .metadata()
                .alter(
                    "prices", Alteration.annotateTable(Temporal.HISTORY_ANNOTATION, Json.of("no"))),
        "true or false");
  }

  @Test
  void aLateTableWithOtherColumnsLeavesThePresentOnesAlone() {
    Row present = price("RYE", 170).with("note", "dry");
    temporal.at(day(50)).replaceAll("prices", List.of(present));
    List<Row> late = List.of(Row.of("grain", "OAT", "price", BigDecimal.ONE, "origin", "north"));
    temporal
        .at(day(20))
        .transaction(
            transaction -> {
              transaction
                  .metadata()
                  .alter(
                      "prices",
                      Alteration.addColumn(Column.of("origin", ColumnType.TEXT)),
                      Alteration.dropColumn("note"));
              transaction.replaceAll("prices", late);
            });

    assertThat(rows("prices", AsOf.valid(day(20)))).isEqualTo(late);
    assertThat(rows("prices", AsOf.valid(day(19)))).containsExactly(present);
    assertThat(rows("prices", AsOf.valid(day(50)))).containsExactly(present);
    assertThat(store.query("prices", Query.all()).rows()).containsExactly(present);
  }

  @Test
  void aColumnWithLaterValuesCannotBeDroppedInThePast() {
    fails(
        BadInputException.class,
        () ->
            temporal
                .at(day(5))
                .transaction(
                    transaction ->
                        transaction.metadata().alter("prices", Alteration.dropColumn("note"))),
        "values after");
  }

  @Test
  void aRestoreAddsToHistoryAndADroppedTableStaysUntilItIsPruned() {
    storage.snapshots().create("first");
    store.put("prices", price("RYE", 1));
    now = day(110);
    storage.snapshots().restore("first");
    assertThat(prices("RYE")).containsExactly("10-100 170", "100-110 1", "110- 170");

    storage.snapshots().drop("first");
    now = day(120);
    storage.metadata().drop("prices");
    assertThat(rows("prices", AsOf.known(day(115)))).hasSize(1);
    assertThat(temporal.prune(day(120))).isEqualTo(3);
    assertThat(sql("SELECT tablename FROM pg_tables WHERE tablename ~ '^(history|keys)_'"))
        .isEmpty();
  }
}
