package dev.granary.pick;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Items to show in a table's view, along a declared reference. Immutable.
 *
 * @param name where they appear; no column or other part of the view may have it
 * @param children the table of the items that refer to this one; empty to follow this item's own
 *     reference
 * @param columns those that hold the reference
 * @param selected the columns to show beside the key; none means all
 * @param embeds what the embedded items show in turn
 */
public record Embed(
    String name,
    Optional<String> children,
    List<String> columns,
    List<String> selected,
    List<Embed> embeds) {
  public Embed {
    columns = List.copyOf(columns);
    selected = List.copyOf(selected);
    embeds = List.copyOf(embeds);
  }

  /** The item that these columns refer to: a {@code Row}, or null if one of them is null. */
  public static Embed parent(String name, String... columns) {
    return new Embed(name, Optional.empty(), List.of(columns), List.of(), List.of());
  }

  /** The items of {@code table} that refer to this one by these columns: a list, in key order. */
  public static Embed children(String name, String table, String... columns) {
    return new Embed(name, Optional.of(table), List.of(columns), List.of(), List.of());
  }

  /** Shows only the key and these columns. A change to any other then reindexes nothing here. */
  public Embed select(String... shown) {
    return new Embed(name, children, columns, List.of(shown), embeds);
  }

  public Embed embed(Embed... more) {
    return new Embed(
        name,
        children,
        columns,
        selected,
        Stream.concat(embeds.stream(), Stream.of(more)).toList());
  }
}
