package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.Lines;
import dev.granary.files.internal.cell.RecordError;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A copy of one line, which stays as it is while the reader looks at those below. */
record HeldLine(
    long line,
    List<@Nullable Cell> cells,
    BitSet quoted,
    boolean isSparse,
    boolean isSpaced,
    @Nullable RecordError flaw,
    boolean afterGap)
    implements Lines {
  private static final int LONG_LINE = 100_000;

  static HeldLine of(Lines lines, boolean afterGap) {
    List<@Nullable Cell> cells = new ArrayList<>();
    BitSet quoted = new BitSet();
    for (int column = 0; column < lines.size(); column++) {
      cells.add(lines.cell(column));
      quoted.set(column, lines.isQuoted(column));
    }
    return new HeldLine(
        lines.line(), cells, quoted, lines.isSparse(), lines.isSpaced(), lines.flaw(), afterGap);
  }

  /** Whether many such lines would fill the heap. */
  boolean isLong() {
    return cells.stream().mapToLong(cell -> cell == null ? 0 : cell.text().length()).sum()
        > LONG_LINE;
  }

  @Override
  public boolean next() {
    return false;
  }

  @Override
  public int size() {
    return cells.size();
  }

  @Override
  public @Nullable Cell cell(int column) {
    return column < cells.size() ? cells.get(column) : null;
  }

  @Override
  public boolean isQuoted(int column) {
    return quoted.get(column);
  }

  @Override
  public void close() {}
}
