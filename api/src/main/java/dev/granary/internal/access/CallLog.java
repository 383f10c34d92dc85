package dev.granary.internal.access;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import dev.granary.internal.Resources;
import dev.granary.spi.WriteSession;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The calls of a short transaction, with what they gave. It gives up on a long one, and so stays
 * small.
 */
final class CallLog {
  private static final int MOST_CALLS = 1_000;
  private static final long MOST_BYTES = 1 << 20;
  private static final int CELL_BYTES = 32;

  private final List<Predicate<WriteSession>> calls = new ArrayList<>();
  private long bytes;
  private int openStreams;
  private boolean abandoned;

  /** Adds a call, as a test of whether it gives the same in another session. */
  void add(Predicate<WriteSession> call) {
    if (calls.size() >= MOST_CALLS) {
      abandon();
    }
    if (!abandoned) {
      calls.add(call);
    }
  }

  /** Adds a read. Only the rows that are taken from the result count. */
  Stream<Row> add(Function<WriteSession, Stream<Row>> read, Stream<Row> rows) {
    if (abandoned) {
      return rows;
    }
    Seen seen = new Seen(rows.iterator());
    add(
        session -> {
          try (Stream<Row> again = read.apply(session)) {
            return seen.agreesWith(again.iterator());
          }
        });
    openStreams++;
    return Resources.stream(
        seen,
        () -> {
          openStreams--;
          rows.close();
        });
  }

  /** Counts a row that a call keeps. Returns whether there is room for it. */
  boolean count(Row row) {
    for (int index = 0; !abandoned && index < row.columns().size(); index++) {
      Object value = row.get(index);
      bytes +=
          CELL_BYTES
              + (value instanceof String text
                  ? text.length()
                  : value instanceof byte[] raw
                      ? raw.length
                      : value instanceof Json json ? json.text().length() : 0);
    }
    if (bytes > MOST_BYTES) {
      abandon();
    }
    return !abandoned;
  }

  /** Counts a row that a call is given, and returns it with arrays of its own. */
  Row keep(Row row) {
    return count(row)
            && IntStream.range(0, row.columns().size())
                .anyMatch(index -> row.get(index) instanceof byte[])
        ? row.shape()
            .row(
                row.asMap().values().stream()
                    .map(cell -> cell instanceof byte[] raw ? raw.clone() : cell)
                    .toArray())
        : row;
  }

  boolean isAbandoned() {
    return abandoned;
  }

  void abandon() {
    abandoned = true;
    calls.clear();
  }

  /**
   * Whether it has all that the caller has seen and done, and no stream needs the present session.
   */
  boolean isWhole() {
    return !abandoned && openStreams == 0;
  }

  boolean repeatsIn(WriteSession session) {
    return calls.stream().allMatch(call -> call.test(session));
  }

  private final class Seen extends AbstractIterator<Row> {
    private final Iterator<Row> source;
    private final List<Row> rows = new ArrayList<>();
    private boolean ended;

    Seen(Iterator<Row> source) {
      this.source = source;
    }

    @Override
    protected @Nullable Row computeNext() {
      try {
        ended = !source.hasNext();
      } catch (RuntimeException failure) {
        abandon();
        throw failure;
      }
      if (ended) {
        return endOfData();
      }
      Row row = source.next();
      if (count(row)) {
        rows.add(row);
      }
      return row;
    }

    boolean agreesWith(Iterator<Row> others) {
      return Iterators.elementsEqual(
          rows.iterator(), ended ? others : Iterators.limit(others, rows.size()));
    }
  }
}
