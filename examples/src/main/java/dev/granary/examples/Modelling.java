package dev.granary.examples;

import static dev.granary.query.Filter.all;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.isNull;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;

import dev.granary.Metadata;
import dev.granary.Storage;
import dev.granary.record.Linked;
import dev.granary.record.RecordStore;
import dev.granary.record.Version;
import dev.granary.record.Wrapper;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Migration;
import dev.granary.schema.Reference.OnDelete;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.util.List;

/** An order with its lines: its tables, their migrations, and its saving. */
final class Modelling {
  @Wrapper
  record Sku(String value) {}

  record Line(long id, Sku sku, int quantity) {}

  record Order(long id, String number, @Version long version, @Linked List<Line> lines) {}

  private Modelling() {}

  static void ensure(Storage storage) {
    Metadata metadata = storage.metadata();
    metadata.ensure(
        metadata.define("orders", Order.class).generatedKey("id").unique("number"),
        metadata
            .define("line", Line.class)
            .column("order_id", LONG)
            .generatedKey("id")
            .references("order_id", "orders"));
  }

  static Order place(Storage storage) {
    RecordStore<Order> orders = storage.store().table("orders", Order.class);
    Order placed = orders.save(new Order(0, "A-1", 0, List.of(new Line(0, new Sku("RYE"), 2))));

    Order loaded = orders.load(placed.id()).orElseThrow();
    Line line = loaded.lines().get(0);
    List<Line> more = List.of(new Line(line.id(), line.sku(), 3));
    return orders.save(new Order(loaded.id(), loaded.number(), loaded.version(), more));
  }

  static List<String> migrate(Storage storage) {
    return storage
        .metadata()
        .migrate(
            List.of(
                Migration.alter("notes", "orders", Alteration.addColumn(Column.of("note", TEXT))),
                Migration.of(
                    "first notes", 1, tx -> tx.updateWhere("orders", all(), Row.of("note", "old"))),
                PlainSql.migration("tidy", "UPDATE orders SET number = trim(number)")));
  }

  static void createWithRules(Storage storage) {
    Table customer =
        Table.of("customer")
            .column("id", LONG)
            .column("email", TEXT)
            .column("credit", LONG)
            .column("joined", TIMESTAMP)
            .column("deleted", TIMESTAMP)
            .generatedKey("id")
            .required("credit")
            .withDefault("credit", 0)
            .withDefault("joined", Default.NOW)
            .check("no debt", ge("credit", 0))
            .index(Index.uniqueOn("email").ignoringCase().where(isNull("deleted")));
    Table address =
        Table.of("address")
            .column("id", LONG)
            .column("customer_id", LONG)
            .generatedKey("id")
            .references("customer_id", "customer", OnDelete.CASCADE);
    storage.metadata().ensure(customer, address);
  }

  static Table reshape(Storage storage) {
    return storage
        .metadata()
        .alter(
            "customer",
            Alteration.changeType("credit", DECIMAL),
            Alteration.require("email"),
            Alteration.renameTable("client"));
  }
}
