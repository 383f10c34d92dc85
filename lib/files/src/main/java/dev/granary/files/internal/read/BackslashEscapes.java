package dev.granary.files.internal.read;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.util.List;

/**
 * Hides escaped characters from the CSV parser, which knows only doubled quotes. Each becomes a
 * backslash and a code, which {@link #restore} turns back. Before any other character a backslash
 * is ordinary text.
 */
final class BackslashEscapes {
  private static final char BACKSLASH = '\\';

  /** The codes are noncharacters, so that none is a separator. */
  private static final char FIRST_CODE = '\ufdd0';

  /** The code of a backslash that escapes nothing. */
  private static final char ORDINARY = '\ufdef';

  private static final List<String> LINE_BREAKS = List.of("\r\n", "\r", "\n");

  /** The backslash comes first, and a text before those that it starts with. */
  private final List<String> escapable;

  private long lineBreaks;

  BackslashEscapes(char separator) {
    this.escapable = List.of("\\", "\"", "\r\n", "\r", "\n", String.valueOf(separator));
  }

  Reader hide(Reader text) {
    return new Hiding(new BufferedReader(text));
  }

  String restore(String cell) {
    if (cell.indexOf(BACKSLASH) < 0) {
      return cell;
    }
    StringBuilder text = new StringBuilder(cell.length());
    boolean code = false;
    for (int index = 0; index < cell.length(); index++) {
      char unit = cell.charAt(index);
      if (code) {
        String escaped = unit == ORDINARY ? "\\" : escapable.get(unit - FIRST_CODE);
        text.append(escaped);
        lineBreaks += LINE_BREAKS.contains(escaped) ? 1 : 0;
      } else if (unit != BACKSLASH) {
        text.append(unit);
      }
      code = unit == BACKSLASH;
    }
    return text.toString();
  }

  /** Whether a cell that is not yet restored starts with an escaped backslash. */
  static boolean startsEscaped(char[] cell, int start, int end) {
    return end - start > 1 && cell[start] == BACKSLASH && cell[start + 1] == FIRST_CODE;
  }

  /** How many line breaks have been restored, none of which the parser has counted. */
  long lineBreaks() {
    return lineBreaks;
  }

  private final class Hiding extends Reader {
    private final BufferedReader text;
    private boolean afterBackslash;

    Hiding(BufferedReader text) {
      this.text = text;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
      for (int count = 0; count < length; count++) {
        int unit = afterBackslash ? code() : text.read();
        if (unit < 0) {
          return count == 0 ? -1 : count;
        }
        afterBackslash = unit == BACKSLASH;
        target[offset + count] = (char) unit;
      }
      return length;
    }

    private int code() throws IOException {
      for (int index = 0; index < escapable.size(); index++) {
        if (skips(escapable.get(index))) {
          return FIRST_CODE + index;
        }
      }
      return ORDINARY;
    }

    /** Moves past some characters if they come next. */
    private boolean skips(String expected) throws IOException {
      text.mark(expected.length());
      for (int index = 0; index < expected.length(); index++) {
        if (text.read() != expected.charAt(index)) {
          text.reset();
          return false;
        }
      }
      return true;
    }

    @Override
    public void close() throws IOException {
      text.close();
    }
  }
}
