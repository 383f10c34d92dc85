package dev.granary.schema;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.value.Json;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The description and annotations that tables and columns both have. */
record Notes(String description, Map<String, Json> annotations) {
  static final Notes NONE = new Notes("", Map.of());

  Notes describe(String text) {
    if (!Text.isStorable(text)) {
      throw new BadInputException("A description cannot hold a NUL or half a surrogate pair.");
    }
    return new Notes(text, annotations);
  }

  Notes annotate(String name, @Nullable Json value) {
    Map<String, Json> next = new TreeMap<>(annotations);
    if (value == null) {
      next.remove(name);
    } else {
      next.put(Names.check("annotation", name), value);
    }
    return new Notes(description, Collections.unmodifiableMap(next));
  }
}
