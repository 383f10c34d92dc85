package dev.granary.pick;

import dev.granary.Route;
import dev.granary.value.Row;
import java.util.List;
import java.util.UUID;

/**
 * A row as an item.
 *
 * @param sid the number of the revision that holds these properties
 * @param maxSid the store's highest sid when the item was read from the database, or indexed
 * @param links one for each reference whose columns have values
 * @param uniqueKeys the columns of the key, and of each unique index in which none is null
 */
public record Item(
    UUID uuid,
    String table,
    long sid,
    long maxSid,
    Row properties,
    List<Link> links,
    List<Row> uniqueKeys,
    Route route) {
  public Item {
    links = List.copyOf(links);
    uniqueKeys = List.copyOf(uniqueKeys);
  }

  /**
   * A link, with the item at its other end.
   *
   * @param columns those of the item that refers
   */
  public record Link(List<String> columns, String table, UUID uuid) {
    public Link {
      columns = List.copyOf(columns);
    }
  }
}
