package dev.granary.cli.internal.versioned;

import dev.granary.versioned.Image;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Draws images, children before parents, with a lane for each line of descent. */
final class Graph {
  /** The image that each lane leads to next, or null for a free lane. */
  private final List<@Nullable String> lanes = new ArrayList<>();

  /** The lines for the next image: its own, and one below it if lanes part or meet there. */
  List<String> add(Image image, String label) {
    int own = lanes.contains(image.id()) ? lanes.indexOf(image.id()) : take(image.id());
    char[] line = bars();
    line[2 * own] = '*';
    List<String> lines = new ArrayList<>(List.of(new String(line).stripTrailing() + "  " + label));
    lanes.set(own, null);
    List<String> parents =
        image.parents().stream().filter(parent -> !parent.equals(Image.EMPTY_ID)).toList();
    for (String parent : parents) {
      int other = lanes.indexOf(parent);
      if (other < 0 && lanes.get(own) == null) {
        lanes.set(own, parent);
      } else if (other < 0) {
        lines.add(link(own, take(parent), '.'));
      } else if (other > own && lanes.get(own) == null) {
        lanes.set(own, parent);
        lanes.set(other, null);
        lines.add(link(own, other, '\''));
      } else {
        lines.add(link(other, own, lanes.get(own) == null && parents.size() == 1 ? '\'' : '+'));
      }
    }
    return lines;
  }

  private int take(String image) {
    if (!lanes.contains(null)) {
      lanes.add(null);
    }
    int free = lanes.indexOf(null);
    lanes.set(free, image);
    return free;
  }

  /**
   * A line across, from a lane that goes on to another, which starts, ends or goes on as its mark
   * shows.
   */
  private String link(int from, int to, char mark) {
    char[] line = bars();
    for (int at = 2 * Math.min(from, to); at < 2 * Math.max(from, to); at++) {
      line[at] = line[at] == ' ' ? '-' : line[at];
    }
    line[2 * from] = '+';
    line[2 * to] = mark;
    return new String(line).stripTrailing();
  }

  private char[] bars() {
    return lanes.stream()
        .map(lane -> lane == null ? "  " : "| ")
        .collect(Collectors.joining())
        .toCharArray();
  }
}
