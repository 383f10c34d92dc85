package dev.granary.value;

import dev.granary.query.Property;

/**
 * Among the changes of an update, adds to a number in place of setting it. It is atomic at every
 * isolation level. Null stays null, and a result that its column cannot hold is bad input.
 *
 * <pre>{@code
 * boolean taken = store.update("product", id, increment("stock", -2), ge("stock", 2));
 * }</pre>
 */
public record Increment(Number amount) {
  /** Changes that add to one column. More can follow with {@link Row#with}. */
  public static Row increment(String column, Number amount) {
    return Row.of(column, new Increment(amount));
  }

  public static <T extends Record> Row increment(
      Property<T, ? extends Number> column, Number amount) {
    return increment(Property.name(column), amount);
  }

  /** Whether some of an update's changes are increments. */
  public static boolean isAmong(Row changes) {
    for (int index = 0; index < changes.columns().size(); index++) {
      if (changes.get(index) instanceof Increment) {
        return true;
      }
    }
    return false;
  }
}
