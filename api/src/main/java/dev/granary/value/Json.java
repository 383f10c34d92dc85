package dev.granary.value;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.granary.internal.JsonBinding;
import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/**
 * An immutable JSON value. Its text is canonical: no spaces, members sorted by name, numbers exact
 * and without an exponent. Equality is by value, so {@code 1.0} equals {@code 1}. JSON's {@code
 * null} is a value, and differs from a null cell.
 */
public final class Json {
  private final String text;

  private Json(String text) {
    this.text = text;
  }

  /** Parses one JSON value. A repeated member name and the character NUL are bad input. */
  public static Json parse(String text) {
    return new Json(JsonText.write(JsonText.read(text), false));
  }

  /** The JSON for a string, number, boolean, null, map, collection, record or bean. */
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public static Json of(@Nullable Object value) {
    return value instanceof Json json ? json : new Json(JsonText.write(value, false));
  }

  public String text() {
    return text;
  }

  /**
   * The value as a {@code Map}, {@code List}, {@code String}, {@code BigDecimal}, {@code Boolean}
   * or null.
   */
  @JsonValue
  public @Nullable Object value() {
    return JsonText.read(text);
  }

  /** Converts to a record, bean or other class; JSON's null gives null. */
  public <T> @Nullable T as(Class<T> type) {
    return JsonBinding.read(text, type);
  }

  /** As {@link #as(Class)}, for a generic type such as {@code List<Author>}. */
  public @Nullable Object asType(Type type) {
    return JsonBinding.read(text, type);
  }

  private String byValue() {
    return JsonText.write(value(), true);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Json json
        && (text.equals(json.text) || byValue().equals(json.byValue()));
  }

  @Override
  public int hashCode() {
    return byValue().hashCode();
  }

  @Override
  public String toString() {
    return text;
  }
}
