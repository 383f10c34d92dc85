package dev.granary.conformance;

import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Bringing a store's tables up to date when an application starts, also in several processes at
 * once.
 */
abstract class MigrationTests extends Topic {
  private static final Migration TABLES = Migration.create("tables", Shop.PRODUCT, Shop.ORDER);
  private static final Migration NOTE =
      Migration.alter("note", "product", Alteration.addColumn(Column.of("note", TEXT), "none"));
  private static final Migration STOCK =
      Migration.of("stock", 1, tx -> tx.insert("purchase", Row.of()));

  MigrationTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void eachStepRunsOnceAndWhoeverComesSecondWaitsForIt() {
    List<List<String>> ran =
        Workers.together(
            3,
            number -> {
              try (Storage own = Granary.open(config)) {
                List<String> names = own.metadata().migrate(List.of(TABLES, NOTE, STOCK));
                assertThat(own.store().count("purchase")).isEqualTo(1);
                return names;
              }
            });

    assertThat(ran.stream().flatMap(List::stream))
        .containsExactlyInAnyOrder("tables", "note", "stock");
    assertThat(rows(Migration.TABLE))
        .map(row -> row.get("name"))
        .containsExactly("tables", "note", "stock");
    assertThat(metadata.migrate(List.of(TABLES))).isEmpty();
  }

  @Test
  void aStepThatFailsOrWasEditedChangesNothingAndARestoreTakesTheRecordsBack() {
    metadata.migrate(List.of(TABLES));
    snapshots.create("first");
    metadata.migrate(List.of(TABLES, NOTE));

    Migration failing =
        Migration.of(
            "failing",
            1,
            tx -> {
              tx.metadata().drop("purchase");
              tx.insert("product", Row.of());
            });
    refused(
        ConstraintViolationException.class,
        () -> metadata.migrate(List.of(TABLES, NOTE, failing, STOCK)));
    badInput(
        () ->
            metadata.migrate(
                List.of(
                    TABLES,
                    Migration.alter(
                        "note", "product", Alteration.addColumn(Column.of("note", TEXT), "some")),
                    STOCK)),
        "edited",
        "note");
    badInput(
        () -> metadata.migrate(List.of(Migration.create("tables", Shop.PRODUCT))),
        "edited",
        "tables");
    badInput(() -> metadata.migrate(List.of(TABLES, STOCK, NOTE)), "stock", "note");
    badInput(() -> store.transaction(tx -> tx.metadata().migrate(List.of(TABLES))), "transaction");

    snapshots.restore("first");
    assertThat(metadata.migrate(List.of(TABLES, NOTE))).containsExactly("note");
    List<Migration> withSql =
        List.of(TABLES, NOTE, PlainSql.migration("rows", "INSERT INTO product (id) VALUES (7)"));
    if (storage.capabilities().contains(PlainSql.CAPABILITY)) {
      assertThat(metadata.migrate(withSql)).containsExactly("rows");
      assertThat(ids("product")).containsExactly(7L);
    } else {
      refused(GranaryException.class, () -> metadata.migrate(withSql));
    }
  }

  @Test
  void ensureAddsWhatIsMissingDropsNothingAndRefusesTheRest() {
    metadata.create(Table.of("product").column("id", LONG).column("legacy", TEXT).key("id"));
    store.insert("product", Row.of("id", 1, "legacy", "kept"));
    List<Table> wanted = List.of(Shop.ORDER, Shop.PRODUCT);

    assertThat(metadata.plan(wanted).toString()).contains("Create table \"purchase\"", "sku");
    badInput(() -> metadata.verify(wanted), "purchase");
    assertThat(Workers.together(3, number -> metadata.ensure(wanted).isEmpty()))
        .containsOnlyOnce(false);

    metadata.verify(wanted);
    assertThat(rows("product"))
        .containsExactly(Row.of("id", 1, "legacy", "kept", "sku", null, "stock", null));
    Table more = Table.of("more").column("id", LONG).key("id");
    badInput(
        () -> metadata.ensure(more, Shop.PRODUCT.column(Column.of("price", LONG).required())),
        "price",
        "migration");
    badInput(() -> metadata.ensure(Shop.PRODUCT.column("legacy", LONG)), "legacy", "text");
    badInput(() -> metadata.ensure(Shop.PRODUCT.key("sku")), "key");
  }
}
