package dev.granary.query;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;

/** See {@link Property#path}. */
record PropertyPath<T extends Record, V>(String name) implements Property<T, V> {
  @Override
  public V get(T record) {
    throw new BadInputException("Only a store can follow the path " + Names.quote(name) + ".");
  }
}
