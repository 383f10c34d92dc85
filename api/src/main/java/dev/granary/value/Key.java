package dev.granary.value;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.granary.error.BadInputException;
import dev.granary.internal.Values;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The values of a row's key columns, in the key's order. Where a method takes a key as an {@code
 * Object}, a key of one column can be passed as the bare value.
 *
 * <p>Keys are equal when they name the same row, so the decimals 1.0 and 1.00 make equal keys.
 */
public final class Key {
  private final Object[] values;

  private Key(Object[] values) {
    this.values = values;
  }

  /** Makes a key, widening values as {@link Row} does. No part may be null. */
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public static Key of(@Nullable Object... values) {
    Object[] widened = new Object[values.length];
    for (int index = 0; index < widened.length; index++) {
      Object value = Values.widen(values[index]);
      if (value == null) {
        throw new BadInputException("A key cannot hold null. Give a value for each key column.");
      }
      widened[index] = value;
    }
    return new Key(widened);
  }

  public int size() {
    return values.length;
  }

  public Object get(int index) {
    return values[index];
  }

  public List<Object> values() {
    return List.of(values);
  }

  /** For Jackson: an array. */
  @JsonValue
  List<@Nullable Object> toJackson() {
    return Arrays.stream(values).map(Values::forJackson).toList();
  }

  private List<Object> identity() {
    return Arrays.stream(values).map(Values::identity).toList();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Key key && identity().equals(key.identity());
  }

  @Override
  public int hashCode() {
    return identity().hashCode();
  }

  @Override
  public String toString() {
    return Arrays.stream(values).map(Values::show).collect(joining(", ", "(", ")"));
  }
}
