package dev.granary.files.internal.read;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;

/**
 * Hides escaped characters from the CSV parser, which knows only doubled quotes. Each becomes a
 * backslash and a code, which {@link #restore} turns back. Before any other character a backslash
 * is ordinary text.
 */
final class BackslashEscapes {
  private static final char BACKSLASH = '\\';

  /** The codes are noncharacters, so that none is a separator. */
  private static final char FIRST_CODE = '\ufdd0';

  private final String escapable;

  BackslashEscapes(char separator) {
    this.escapable = "\\\"\r\n" + separator;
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
      if (code || unit != BACKSLASH) {
        text.append(code ? escapable.charAt(unit - FIRST_CODE) : unit);
      }
      code = unit == BACKSLASH;
    }
    return text.toString();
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
      text.mark(1);
      int escaped = escapable.indexOf(text.read());
      if (escaped < 0) {
        text.reset();
      }
      return FIRST_CODE + Math.max(0, escaped);
    }

    @Override
    public void close() throws IOException {
      text.close();
    }
  }
}
