package dev.granary.versioned.internal.meta;

import com.google.common.collect.Lists;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** How the images of a repository descend from each other, as of when this was made. */
public final class Ancestry {
  /** Children come before their parents. */
  private final Map<String, List<String>> parents = new LinkedHashMap<>();

  public Ancestry(History history) {
    Lists.reverse(history.meta().images().all(history.repository()))
        .forEach(row -> parents.put(row.id(), row.parentIds()));
  }

  /**
   * Whether an image is another or one of its ancestors. False for one that the repository lacks.
   */
  public boolean leadsTo(String earlier, String later) {
    return withAncestors(List.of(later)).contains(earlier);
  }

  /**
   * The common ancestors of two groups of images that have no such descendant, in the order of
   * their ids.
   */
  public List<String> nearestCommon(List<String> one, List<String> other) {
    Set<String> common = withAncestors(one);
    common.retainAll(withAncestors(other));
    Set<String> nearest = new TreeSet<>(common);
    common.forEach(id -> parents.getOrDefault(id, List.of()).forEach(nearest::remove));
    return List.copyOf(nearest);
  }

  private Set<String> withAncestors(List<String> images) {
    Set<String> found = new HashSet<>(images);
    parents.forEach(
        (id, own) -> {
          if (found.contains(id)) {
            found.addAll(own);
          }
        });
    return found;
  }
}
