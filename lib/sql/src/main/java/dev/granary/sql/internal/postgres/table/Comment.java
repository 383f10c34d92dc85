package dev.granary.sql.internal.postgres.table;

import dev.granary.error.GranaryException;
import dev.granary.internal.Names;
import dev.granary.value.Json;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A description with annotations, as one SQL comment: the description, then a last line of {@code
 * @granary} and a JSON object. So both follow a rename, a dump and a commit.
 */
record Comment(String description, Map<String, Json> annotations) {
  private static final String MARK = "\n@granary ";

  static Comment read(@Nullable String text) {
    String whole = text == null ? "" : text;
    int at = whole.lastIndexOf(MARK);
    try {
      if (at >= 0
          && Json.parse(whole.substring(at + MARK.length())).value() instanceof Map<?, ?> members) {
        Map<String, Json> annotations = new HashMap<>();
        members.forEach(
            (name, value) ->
                annotations.put(Names.check("annotation", name.toString()), Json.of(value)));
        return new Comment(whole.substring(0, at), annotations);
      }
    } catch (GranaryException notOurs) {
      // Someone's own text, which only looks like the last line.
    }
    return new Comment(whole, Map.of());
  }

  /** As the literal of COMMENT ON. */
  @Nullable String text() {
    if (annotations.isEmpty() && !description.contains(MARK)) {
      return description.isEmpty() ? null : description;
    }
    return description + MARK + Json.of(annotations).text();
  }
}
