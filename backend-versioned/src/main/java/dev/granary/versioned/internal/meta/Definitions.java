package dev.granary.versioned.internal.meta;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.granary.error.CorruptException;
import dev.granary.value.Json;
import java.util.Objects;

/**
 * Definitions by id. They never change, so what one transaction has parsed serves all. Thread-safe.
 */
public final class Definitions {
  private static final int KEPT = 5_000;

  private final Cache<String, Object> parsed = CacheBuilder.newBuilder().maximumSize(KEPT).build();

  public static String idOf(Object definition) {
    return Hashes.ofText(Json.of(definition).text());
  }

  /** The JSON of a definition, checked against its id. */
  static String document(MetaTables meta, String id) {
    String document = meta.images().definition(id);
    if (document == null || !Hashes.ofText(document).equals(id)) {
      throw new CorruptException("The definition " + Hashes.brief(id) + " is missing or damaged.");
    }
    return document;
  }

  <T> T read(MetaTables meta, String id, Class<T> type) {
    Object known = parsed.getIfPresent(id);
    if (!type.isInstance(known)) {
      known = Objects.requireNonNull(Json.parse(document(meta, id)).as(type));
      parsed.put(id, known);
    }
    return type.cast(known);
  }
}
