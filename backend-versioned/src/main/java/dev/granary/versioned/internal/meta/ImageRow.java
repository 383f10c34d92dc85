package dev.granary.versioned.internal.meta;

import com.google.common.base.Splitter;
import dev.granary.value.Json;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An image as it is stored, without its tables. Parents have spaces between them. */
public record ImageRow(
    String id,
    String parents,
    String author,
    Instant created,
    String message,
    @Nullable String provenance,
    String content,
    String shared,
    String sequenceValues) {
  /** An image whose id follows from all that it holds. */
  public static ImageRow of(
      List<String> parents,
      String author,
      Instant created,
      String message,
      @Nullable String provenance,
      Tree tree) {
    ImageRow row =
        new ImageRow(
            "",
            String.join(" ", parents),
            author,
            created,
            message,
            provenance,
            tree.id(),
            tree.shared(),
            Json.of(tree.sequenceValues()).text());
    return row.withId(row.naturalId());
  }

  /** The id, unless a SGFile gave the image that of its step. */
  public String naturalId() {
    return Hashes.of(
        "image",
        parents,
        author,
        created.toString(),
        message,
        provenance == null ? "" : provenance,
        content,
        sequenceValues);
  }

  public ImageRow withId(String other) {
    return new ImageRow(
        other, parents, author, created, message, provenance, content, shared, sequenceValues);
  }

  public List<String> parentIds() {
    return Splitter.on(' ').omitEmptyStrings().splitToList(parents);
  }
}
