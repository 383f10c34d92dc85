package dev.granary.examples;

import static dev.granary.query.Filter.gt;

import dev.granary.Storage;
import dev.granary.pick.Calculation;
import dev.granary.pick.Embed;
import dev.granary.pick.Items;
import dev.granary.pick.Revision;
import dev.granary.pick.Search;
import dev.granary.pick.SearchResult;
import dev.granary.pick.View;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;

/** Views and search on the backend {@code pick-storage}. It needs the tables of {@link ApiTour}. */
final class Searching {
  private Searching() {}

  static Items declare(Storage storage) {
    Items items = storage.extension(Items.class);
    items.embed("delivery", Embed.parent("kind", "grain").select("name"));
    items.embed("grain", Embed.children("deliveries", "delivery", "grain"));
    items.calculate(
        "grain",
        Calculation.of("loads", ColumnType.LONG, grain -> grain.linked("deliveries").size()));
    return items;
  }

  static SearchResult search(Storage storage, Items items) {
    storage.store().update("grain", "RYE", Row.of("name", "Winter rye"));
    Search winter = Search.text("winter").where(gt("tonnes", 10)).facet("kind.name").highlight();
    SearchResult found = items.search("delivery", winter);
    return found;
  }

  static List<Revision> read(Items items) {
    View rye = items.view("grain", "RYE").orElseThrow();
    try (Stream<Revision> revisions = items.history(rye.item().uuid())) {
      return revisions.toList();
    }
  }
}
