package dev.granary.internal.record;

import java.util.AbstractList;

/**
 * What a list of children holds when a read has not filled it. It is equal to any empty list, but
 * saving it deletes no child.
 */
final class UnloadedList extends AbstractList<Object> {
  static final UnloadedList INSTANCE = new UnloadedList();

  private UnloadedList() {}

  @Override
  public Object get(int index) {
    throw new IndexOutOfBoundsException(index);
  }

  @Override
  public int size() {
    return 0;
  }
}
