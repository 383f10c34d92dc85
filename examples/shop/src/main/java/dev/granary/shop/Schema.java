package dev.granary.shop;

import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.gt;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import dev.granary.schema.Alteration;
import dev.granary.schema.Index;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import java.util.List;
import java.util.function.Supplier;

/** The tables, step by step. Add new steps at the end, and never edit one that has run. */
final class Schema implements Supplier<List<Migration>> {
  @Override
  public List<Migration> get() {
    return List.of(
        Migration.create(
            "tables",
            Table.of("product")
                .column("id", LONG)
                .column("name", TEXT)
                .column("price", DECIMAL)
                .column("stock", LONG)
                .column("version", LONG)
                .generatedKey("id")
                .required("name", "price")
                .check("in stock", ge("stock", 0)),
            Table.of("customer")
                .column("id", LONG)
                .column("name", TEXT)
                .generatedKey("id")
                .required("name"),
            Table.of("orders")
                .column("id", LONG)
                .column("customer_id", LONG)
                .generatedKey("id")
                .references("customer_id", "customer"),
            Table.of("line")
                .column("id", LONG)
                .column("order_id", LONG)
                .column("product_id", LONG)
                .column("quantity", LONG)
                .generatedKey("id")
                .references("order_id", "orders")
                .references("product_id", "product")
                .check("some", gt("quantity", 0))),
        Migration.alter(
            "one product of a name",
            "product",
            Alteration.addIndex(Index.uniqueOn("name").ignoringCase())));
  }
}
