package dev.granary.internal.access;

import dev.granary.query.Filter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Tells, before any table is known, whether a call may read more than its own. */
final class Reach {
  private Reach() {}

  static boolean mayLeave(String column) {
    return column.indexOf('.') >= 0;
  }

  /** It keeps its own stack, as the filter's depth has not been checked yet. */
  static boolean mayLeave(Filter filter) {
    Deque<Filter> left = new ArrayDeque<>(List.of(filter));
    Filter.Visitor<Boolean> leaves = new Parts(left);
    while (!left.isEmpty()) {
      if (left.pop().accept(leaves)) {
        return true;
      }
    }
    return false;
  }

  private record Parts(Deque<Filter> left) implements Filter.Visitor<Boolean> {
    @Override
    public Boolean compare(Filter.Compare filter) {
      return mayLeave(filter.column());
    }

    @Override
    public Boolean in(Filter.In filter) {
      return mayLeave(filter.column());
    }

    @Override
    public Boolean isNull(Filter.IsNull filter) {
      return mayLeave(filter.column());
    }

    @Override
    public Boolean and(Filter.And filter) {
      left.addAll(filter.filters());
      return false;
    }

    @Override
    public Boolean or(Filter.Or filter) {
      left.addAll(filter.filters());
      return false;
    }

    @Override
    public Boolean not(Filter.Not filter) {
      left.add(filter.filter());
      return false;
    }

    @Override
    public Boolean ignoringCase(Filter.IgnoringCase filter) {
      return compare(filter.compare());
    }

    @Override
    public Boolean inJson(Filter.InJson filter) {
      return mayLeave(filter.path().column());
    }

    @Override
    public Boolean any(Filter.Any filter) {
      return true;
    }
  }
}
