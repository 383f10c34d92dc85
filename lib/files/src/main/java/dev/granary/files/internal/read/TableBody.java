package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Lines;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The lines below a header that are rows. Empty lines and the notes below the table are left out,
 * and so are units and totals if the user asks for that. It reads ahead only from a line that may
 * be one of those.
 */
final class TableBody {
  private static final int MOST_HELD = 50;
  private static final int ROWS_BELOW_UNITS = 10;

  /** What DOS programs end a file with. */
  private static final String END_OF_FILE = "\u001a";

  private final Source source;
  private final Lines lines;
  private final Header header;
  private final boolean dataRowsOnly;
  private final NonDataLines nonData;
  private final Deque<HeldLine> held = new ArrayDeque<>();
  private final LineCounter footnotes;
  private final List<String> notes = new ArrayList<>();
  private final Map<Long, String> likenesses = new HashMap<>();
  private @Nullable BadInputException faultAhead;
  private boolean belowHeader;
  private boolean afterGap;
  private boolean ended;
  private long previousLine;
  private long emptyRows;

  /** How many of the held lines are known to be rows. */
  private int settled;

  /** {@code lines} is at the header, or at the first row if there is no header. */
  TableBody(Source source, Lines lines, Header header, boolean headed, ReadOptions options) {
    this.source = source;
    this.lines = lines;
    this.header = header;
    this.dataRowsOnly = options.dataRowsOnly();
    this.nonData = new NonDataLines(header.names().size(), options.nulls());
    this.footnotes = new LineCounter(source);
    this.belowHeader = headed;
    this.previousLine = lines.line();
    if (!headed && !isEmptyRow()) {
      held.add(HeldLine.of(lines, false));
      settled = 1;
    }
  }

  /** The next row, which is valid until the next call, or null at the end. */
  @Nullable Lines next() {
    if (belowHeader) {
      belowHeader = false;
      checkUnits();
    }
    if (held.isEmpty() && advance()) {
      if (!isFooter(lines, afterGap)) {
        nonData.seeRow(lines);
        return lines;
      }
      held.add(HeldLine.of(lines, afterGap));
    }
    if (settled == 0 && !held.isEmpty()) {
      checkFooter();
    }
    HeldLine row = held.poll();
    if (row != null) {
      settled = Math.max(0, settled - 1);
      nonData.seeRow(row);
    } else if (faultAhead != null) {
      throw faultAhead;
    }
    return row;
  }

  /** What a row that has been handed out looks like, if not like data. */
  Optional<String> likeness(long line) {
    return Optional.ofNullable(likenesses.get(line));
  }

  private void checkUnits() {
    if (!hold() || !nonData.lacksValues(held.getFirst()) || header.isRepeatedBy(held.getFirst())) {
      return;
    }
    boolean more = true;
    while (more && held.size() <= ROWS_BELOW_UNITS) {
      more = !held.getLast().isLong() && hold();
    }
    HeldLine first = held.getFirst();
    if (nonData.isUnits(first, held.stream().skip(1).toList()) && !keeps(first, "units")) {
      held.removeFirst();
    }
  }

  /** If only totals and notes are left, drops those of them that are no rows. */
  private void checkFooter() {
    List<HeldLine> footer = new ArrayList<>();
    BitSet totals = new BitSet();
    boolean apart = false;
    boolean belowNote = false;
    while (!held.isEmpty() || hold()) {
      HeldLine line = held.getFirst();
      apart |= line.afterGap();
      boolean total =
          nonData.isTotal(line, apart) || (!totals.isEmpty() && nonData.isStatistic(line));
      boolean note = nonData.isNote(line, apart) || (belowNote && nonData.continuesNotes(line));
      if (footer.size() == MOST_HELD || line.isLong() || !(total || note)) {
        break;
      }
      belowNote |= apart && !total && !nonData.mayBeKey(line);
      totals.set(footer.size(), total);
      footer.add(held.removeFirst());
    }
    if (!held.isEmpty() || faultAhead != null) {
      settled = footer.size();
      for (int index = footer.size() - 1; index >= 0; index--) {
        held.addFirst(footer.get(index));
      }
      return;
    }
    apart = false;
    for (int index = 0; index < footer.size(); index++) {
      HeldLine line = footer.get(index);
      apart |= line.afterGap();
      boolean total = totals.get(index);
      if (apart && !total && !nonData.mayBeKey(line)) {
        footnotes.add(line.line());
      } else if (keeps(line, total ? "totals" : "a note")) {
        held.add(line);
      }
    }
    settled = held.size();
  }

  private boolean isFooter(Lines line, boolean apart) {
    return nonData.isTotal(line, apart) || nonData.isNote(line, apart);
  }

  /** Reports a line that only seems to hold no data, and says whether it stays a row. */
  private boolean keeps(HeldLine line, String likeness) {
    likenesses.put(line.line(), likeness);
    String place = source.place(line.line());
    notes.add(
        dataRowsOnly
            ? "Skipped %s, as it looks like %s.".formatted(place, likeness)
            : "Read %s as a row, though it looks like %s. To leave it out, use --data-rows-only."
                .formatted(place, likeness));
    return !dataRowsOnly;
  }

  private boolean hold() {
    return advance() && held.add(HeldLine.of(lines, afterGap));
  }

  /** Moves to the next filled line. A fault waits until the lines above it are handed out. */
  private boolean advance() {
    afterGap = false;
    try {
      while (!ended && lines.next()) {
        afterGap |= lines.isSparse() && lines.line() > previousLine + 1;
        previousLine = lines.line();
        if (!isEmptyRow()) {
          return true;
        }
        afterGap = true;
        // Among several columns, a line with nothing on it cannot be meant as a row of nulls.
        emptyRows += lines.size() > 1 || header.names().size() == 1 ? 1 : 0;
      }
    } catch (BadInputException fault) {
      faultAhead = fault;
    }
    ended = true;
    return false;
  }

  private boolean isEmptyRow() {
    return lines.isEmpty()
        || (lines.size() == 1 && !lines.isQuoted(0) && lines.trimmed(0).equals(END_OF_FILE))
        || (header.quotesAllText() && lines.size() > 1 && lines.reach() == 0);
  }

  /** What was left out, or perhaps should have been, once the pass has ended. */
  List<String> notes() {
    List<String> all = new ArrayList<>();
    if (emptyRows > 0) {
      all.add("Skipped empty rows: " + emptyRows + ".");
    }
    all.addAll(notes);
    footnotes
        .note("Skipped the notes below the table")
        .ifPresent(note -> all.add(note + " If they are rows, remove the empty row above them."));
    return all;
  }
}
