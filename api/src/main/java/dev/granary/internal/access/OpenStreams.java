package dev.granary.internal.access;

import dev.granary.internal.Resources;
import dev.granary.internal.scan.RowSpool;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The streams that callers have open on a session that serves several calls. */
final class OpenStreams {
  private final List<Tracked> open = new ArrayList<>();
  private long opened;

  Stream<Row> track(Set<String> tables, Stream<Row> rows) {
    Tracked tracked = new Tracked(tables, opened++, rows);
    open.add(tracked);
    return tracked.handedOut;
  }

  /**
   * Reads the streams of some tables to their end, so that a write cannot change what they give.
   */
  void detach(Predicate<String> touched) {
    for (Tracked tracked : open) {
      if (tracked.tables.stream().anyMatch(touched)) {
        tracked.detach();
      }
    }
  }

  /** A value for {@link #closeSince}. */
  long mark() {
    return opened;
  }

  void closeSince(long mark) {
    for (Tracked tracked : List.copyOf(open)) {
      if (tracked.number >= mark) {
        tracked.handedOut.close();
      }
    }
  }

  private final class Tracked implements Iterator<Row> {
    final Set<String> tables;
    final long number;
    final Stream<Row> handedOut;
    private Stream<Row> source;
    private Iterator<Row> rows;
    private boolean detached;

    Tracked(Set<String> tables, long number, Stream<Row> source) {
      this.tables = tables;
      this.number = number;
      this.source = source;
      this.rows = source.iterator();
      this.handedOut = Resources.stream(this, this::release);
    }

    void detach() {
      if (!detached) {
        Stream<Row> copy = RowSpool.copyOf(rows);
        source.close();
        source = copy;
        rows = copy.iterator();
        detached = true;
      }
    }

    private void release() {
      open.remove(this);
      source.close();
    }

    @Override
    public boolean hasNext() {
      return rows.hasNext();
    }

    @Override
    public Row next() {
      return rows.next();
    }
  }
}
