package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.PeekingIterator;
import java.util.BitSet;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A set of keys that takes about a bit for each while they lie close together, as generated ones
 * do.
 */
final class KeySet {
  private static final int PAGE_BITS = 10;
  private static final int OFFSET = (1 << PAGE_BITS) - 1;

  private final Map<Long, BitSet> pages = new TreeMap<>();

  void add(long key) {
    pages.computeIfAbsent(key >> PAGE_BITS, page -> new BitSet()).set((int) (key & OFFSET));
  }

  boolean contains(long key) {
    BitSet page = pages.get(key >> PAGE_BITS);
    return page != null && page.get((int) (key & OFFSET));
  }

  /** Iterates over the keys in ascending order. */
  Iterator<Long> iterator() {
    return pages.entrySet().stream()
        .flatMap(
            page ->
                page.getValue().stream().mapToObj(offset -> (page.getKey() << PAGE_BITS) + offset))
        .iterator();
  }

  /** The runs of consecutive keys, as PostgreSQL writes ranges. */
  Iterator<String> runs() {
    PeekingIterator<Long> keys = Iterators.peekingIterator(iterator());
    return new AbstractIterator<>() {
      @Override
      protected @Nullable String computeNext() {
        if (!keys.hasNext()) {
          return endOfData();
        }
        long first = requireNonNull(keys.next());
        long last = first;
        while (keys.hasNext() && requireNonNull(keys.peek()) == last + 1) {
          last = requireNonNull(keys.next());
        }
        return "[" + first + "," + last + "]";
      }
    };
  }
}
