package dev.granary.conformance;

import static dev.granary.query.Filter.between;
import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Reference;
import dev.granary.schema.Reference.OnDelete;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** References that cascade or set null on delete. */
abstract class CascadeTests extends Topic {
  private static final List<Table> TABLES =
      List.of(
          Table.of("a line")
              .column("id", LONG)
              .column("sale", LONG)
              .key("id")
              .references("sale", "sale", OnDelete.CASCADE),
          Table.of("customer").column("id", LONG).key("id"),
          Table.of("review")
              .column("id", LONG)
              .column("author", LONG)
              .key("id")
              .references("author", "customer", OnDelete.SET_NULL),
          Table.of("sale")
              .column("id", LONG)
              .column("buyer", LONG)
              .key("id")
              .references("buyer", "customer", OnDelete.CASCADE));

  private static final Table NODE =
      Table.of("node")
          .column("id", LONG)
          .column("up", LONG)
          .key("id")
          .references("up", "node", OnDelete.CASCADE);

  CascadeTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void aDeletionReachesAnyDepthAndADiffSeesAllOfIt() {
    fill();
    assertThat(metadata.tables())
        .flatMap(Table::references)
        .map(Reference::onDelete)
        .containsExactly(OnDelete.CASCADE, OnDelete.SET_NULL, OnDelete.CASCADE);
    snapshots.create("before");
    assertThat(store.delete("customer", 1)).isTrue();
    assertThat(drain(snapshots.diff("before")))
        .extracting(change -> change.kind() + " " + change.table())
        .containsExactly("DELETE a line", "DELETE customer", "UPDATE review", "DELETE sale");
    assertThat(store.get("review", 1)).contains(Row.of("id", 1, "author", null));
  }

  @Test
  void aCascadeActsAtOnceAndIsUndoneWithItsTransaction() {
    fill();
    metadata.create(Table.of("refund").column("id", LONG).key("id").references("id", "sale"));
    store.insert("refund", Row.of("id", 1));
    violates(
        Kind.REFERENCE,
        "refund",
        List.of("id"),
        () ->
            store.transaction(
                tx -> {
                  tx.delete("customer", 1);
                  assertThat(tx.count("a line")).isOne();
                }));
  }

  @Test
  void replacingParentsTakesOnlyTheChildrenOfThoseThatGo() {
    fill();
    store.replaceAll("customer", List.of(Row.of("id", 3), Row.of("id", 2)));
    assertThat(ids("customer")).containsExactly(2L, 3L);
    assertThat(ids("a line")).containsExactly(2L);
    assertThat(rows("review")).extracting(row -> row.get("author")).containsExactly(null, 2L);
    assertThat(
            violates(
                    Kind.KEY,
                    "customer",
                    List.of("id"),
                    () -> store.replaceAll("customer", List.of(Row.of("id", 4), Row.of("id", 4))))
                .position())
        .hasValue(2);
  }

  @Test
  void aRestoreLosesNoRowToACascade() {
    fill();
    Map<Table, List<Row>> before = contents(snapshots.create("before"));
    store.insert("customer", Row.of("id", 3));
    store.updateWhere("sale", Filter.all(), Row.of("buyer", 3));
    snapshots.restore("before");
    assertThat(contents(store)).isEqualTo(before);
  }

  @Test
  void aTreeGoesWithItsRootAndOnlyMatchingRowsCount() {
    metadata.create(NODE);
    store.insertAll(
        "node",
        LongStream.rangeClosed(1, 1_200)
            .mapToObj(id -> Row.of("id", id, "up", id <= 30 ? Math.max(1, id - 1) : 30)));
    store.insert("node", Row.of("id", 0));
    assertThat(store.deleteWhere("node", between("id", 1, 3))).isEqualTo(3);
    assertThat(ids("node")).containsExactly(0L);
  }

  @Test
  void aRowThatAReplacementMovesKeepsItsOwnChildren() {
    metadata.create(
        NODE,
        Table.of("leaf").column("id", LONG).key("id").references("id", "node", OnDelete.CASCADE));
    store.insertAll("node", List.of(Row.of("id", 1), Row.of("id", 2, "up", 1)));
    store.insert("leaf", Row.of("id", 2));
    store.replaceAll("node", List.of(Row.of("id", 2, "up", 3), Row.of("id", 3)));
    assertThat(ids("leaf")).containsExactly(2L);
  }

  @Test
  void anOpenStreamOfChildrenKeepsItsMoment() {
    fill();
    store.insertAll(
        "sale", LongStream.rangeClosed(3, 9).mapToObj(id -> Row.of("id", id, "buyer", 2)));
    store.transaction(
        tx -> {
          try (Stream<Row> sales = tx.stream("sale", Query.all())) {
            assertThat(sales.mapToLong(sale -> tx.deleteWhere("customer", Filter.all())).toArray())
                .hasSize(9);
          }
        });
  }

  @Test
  void aColumnThatIsSetToNullCannotBeRequired() {
    fill();
    badInput(() -> metadata.alter("review", Alteration.require("author")), "author", "required");
    badInput(
        () ->
            metadata.create(
                Table.of("card")
                    .column("id", LONG)
                    .key("id")
                    .references("id", "customer", OnDelete.SET_NULL)),
        "required");
  }

  private void fill() {
    metadata.create(TABLES);
    store.transaction(
        tx ->
            TABLES.forEach(
                table ->
                    tx.insertAll(
                        table.name(),
                        LongStream.of(1, 2)
                            .mapToObj(
                                id ->
                                    table
                                        .shape()
                                        .row(
                                            Collections.nCopies(table.columns().size(), id)
                                                .toArray())))));
  }
}
