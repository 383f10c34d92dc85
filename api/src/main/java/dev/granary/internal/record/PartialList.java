package dev.granary.internal.record;

import java.util.AbstractList;
import java.util.List;

/**
 * A list of children that a read has not filled, or only in part. Saving it leaves all the children
 * alone.
 */
public final class PartialList extends AbstractList<Object> {
  static final PartialList UNLOADED = new PartialList(List.of());

  private final List<?> items;

  public PartialList(List<?> items) {
    this.items = List.copyOf(items);
  }

  @Override
  public Object get(int index) {
    return items.get(index);
  }

  @Override
  public int size() {
    return items.size();
  }
}
