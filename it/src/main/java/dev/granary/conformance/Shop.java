package dev.granary.conformance;

import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.LongStream;

/** Products with a stock, and orders for them. */
final class Shop {
  static final Table PRODUCT =
      Table.of("product")
          .column("id", LONG)
          .column("sku", TEXT)
          .column("stock", LONG)
          .key("id")
          .unique("sku");
  static final Table ORDER =
      Table.of("purchase")
          .column("id", LONG)
          .column("product", LONG)
          .column("sku", TEXT)
          .generatedKey("id")
          .withReferences(
              List.of(
                  Reference.of(List.of("product"), "product", List.of("id")),
                  Reference.of(List.of("sku"), "product", List.of("sku"))));

  private Shop() {}

  /** Makes products with the keys from 1. */
  static void create(Storage storage, int products, long stock) {
    storage.metadata().create(PRODUCT, ORDER);
    storage
        .store()
        .insertAll(
            "product", LongStream.rangeClosed(1, products).mapToObj(id -> product(id, stock)));
  }

  static Row product(long id, long stock) {
    return Row.of("id", id, "sku", "S" + id, "stock", stock);
  }

  static long stock(Reader reader, long product) {
    return reader.get("product", product).orElseThrow().require("stock", Long.class);
  }

  /** Reads, and then writes. */
  static boolean add(Store store, long product, long amount) {
    return store.update("product", product, Row.of("stock", stock(store, product) + amount));
  }
}
