package dev.granary.pick.internal.type;

import dev.granary.value.Row;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * A step of a view, checked against the present definitions. Its items are those of {@code type}
 * whose {@code far} columns equal the {@code near} columns of the item above.
 */
public record ResolvedEmbed(
    String name,
    boolean reverse,
    ItemType type,
    List<String> near,
    List<String> far,
    List<String> shown,
    List<ResolvedEmbed> nodes) {
  /** The columns of an embedded row. */
  public Row.Shape shape() {
    return Row.Shape.of(
        Stream.concat(shown.stream(), nodes.stream().map(ResolvedEmbed::name)).toList());
  }

  /** The columns that a view depends on. */
  public Set<String> watched() {
    Set<String> watched = new TreeSet<>(shown);
    watched.addAll(far);
    nodes.forEach(node -> watched.addAll(node.near));
    return watched;
  }

  /** Equal for nodes that give equal views. */
  List<Object> signature() {
    return List.of(
        name,
        reverse,
        type.id(),
        near,
        far,
        shown,
        type.numbers(shown),
        nodes.stream().map(ResolvedEmbed::signature).toList());
  }
}
