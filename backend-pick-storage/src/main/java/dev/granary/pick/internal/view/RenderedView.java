package dev.granary.pick.internal.view;

import dev.granary.Route;
import dev.granary.pick.Item;
import dev.granary.pick.View;
import dev.granary.pick.internal.database.StoredItem;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;

/** An item with its links and the row of its view. */
public record RenderedView(StoredItem item, List<Item.Link> links, Row view) {
  public View toView(ItemType type, long maxSid, Route route) {
    Row row = item.row();
    List<Row> uniqueKeys =
        uniqueColumns(type.table()).stream()
            .filter(row::hasValues)
            .map(columns -> Row.Shape.of(columns).row(columns.stream().map(row::get).toArray()))
            .toList();
    return new View(
        new Item(item.uuid(), type.name(), item.sid(), maxSid, row, links, uniqueKeys, route),
        view);
  }

  /** The key, then each unique index. */
  public static List<List<String>> uniqueColumns(Table table) {
    return Stream.concat(
            Stream.of(table.keyColumns()),
            table.indexes().stream().filter(Index::identifiesRows).map(Index::columns))
        .distinct()
        .toList();
  }
}
