package dev.granary.versioned;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A repository's tables at one moment. It never changes.
 *
 * @param id 64 hexadecimal digits
 * @param parents none for the empty image
 * @param tags those that it had when it was read
 * @param branches those that stood at it then, remotes' too
 * @param provenance the import or SGFile step that made it, with its source's image and no password
 */
public record Image(
    String id,
    List<String> parents,
    String author,
    Instant created,
    String message,
    List<String> tags,
    List<String> branches,
    Optional<String> provenance) {
  /** The id of the image with no tables, from which every repository starts. */
  public static final String EMPTY_ID = "0".repeat(64);

  public Image {
    parents = List.copyOf(parents);
    tags = List.copyOf(tags);
    branches = List.copyOf(branches);
  }
}
