package dev.granary.pick.internal.type;

import dev.granary.internal.json.StoredObject;
import java.util.List;
import java.util.Map;

/**
 * A stored {@link dev.granary.pick.Embed}. Columns are given by number, so that it survives
 * renames.
 */
public record StoredEmbed(
    String name,
    boolean reverse,
    int target,
    List<Integer> near,
    List<Integer> far,
    List<Integer> selected,
    List<StoredEmbed> steps) {
  /** The same step after a column of a type has got another number. */
  public StoredEmbed renumbered(int type, int from, int to) {
    return new StoredEmbed(
        name,
        reverse,
        target,
        near,
        far,
        selected.stream()
            .map(number -> target == type && number == from ? Integer.valueOf(to) : number)
            .toList(),
        steps.stream().map(step -> step.renumbered(type, from, to)).toList());
  }

  Map<String, Object> toJson() {
    return Map.of(
        "name",
        name,
        "reverse",
        reverse,
        "target",
        target,
        "near",
        near,
        "far",
        far,
        "selected",
        selected,
        "steps",
        steps.stream().map(StoredEmbed::toJson).toList());
  }

  static StoredEmbed of(StoredObject json) {
    return new StoredEmbed(
        json.text("name"),
        json.flag("reverse"),
        json.number("target"),
        json.numbers("near"),
        json.numbers("far"),
        json.numbers("selected"),
        json.objects("steps").stream().map(StoredEmbed::of).toList());
  }
}
