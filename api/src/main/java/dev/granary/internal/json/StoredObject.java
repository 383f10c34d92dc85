package dev.granary.internal.json;

import dev.granary.error.CorruptException;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A JSON object that Granary has stored. A member that is absent or of another type is corrupt. */
public final class StoredObject {
  private final Map<?, ?> members;

  private StoredObject(Map<?, ?> members) {
    this.members = members;
  }

  public static StoredObject parse(String json) {
    return new StoredObject(as(Map.class, Json.parse(json).value()));
  }

  public List<String> names() {
    return members.keySet().stream().map(Object::toString).toList();
  }

  public boolean has(String name) {
    return members.containsKey(name);
  }

  public String text(String name) {
    return as(String.class, members.get(name));
  }

  public boolean flag(String name) {
    return as(Boolean.class, members.get(name));
  }

  public int number(String name) {
    return as(BigDecimal.class, members.get(name)).intValue();
  }

  public StoredObject object(String name) {
    return new StoredObject(as(Map.class, members.get(name)));
  }

  public List<String> texts(String name) {
    return list(name, item -> as(String.class, item));
  }

  public List<Integer> numbers(String name) {
    return list(name, item -> as(BigDecimal.class, item).intValue());
  }

  public List<StoredObject> objects(String name) {
    return list(name, item -> new StoredObject(as(Map.class, item)));
  }

  private <T> List<T> list(String name, Function<Object, T> reader) {
    List<?> items = as(List.class, members.get(name));
    return items.stream().map(reader).toList();
  }

  private static <T> T as(Class<T> type, @Nullable Object value) {
    if (value == null || !type.isInstance(value)) {
      throw new CorruptException(
          "A stored definition is damaged. Restore the store from a backup.");
    }
    return type.cast(value);
  }
}
