package dev.granary.pick.internal.type;

import dev.granary.internal.json.Members;
import java.util.List;
import java.util.Map;

/**
 * A stored {@link dev.granary.pick.Embed}. Columns are given by number, so that it survives
 * renames.
 */
public record Step(
    String name,
    boolean reverse,
    int target,
    List<Integer> near,
    List<Integer> far,
    List<Integer> selected,
    List<Step> steps) {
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
        steps.stream().map(Step::toJson).toList());
  }

  static Step of(Members json) {
    return new Step(
        json.text("name"),
        json.flag("reverse"),
        json.number("target"),
        json.numbers("near"),
        json.numbers("far"),
        json.numbers("selected"),
        json.objects("steps").stream().map(Step::of).toList());
  }
}
