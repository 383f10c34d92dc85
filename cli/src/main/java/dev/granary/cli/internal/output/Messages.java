package dev.granary.cli.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import dev.granary.files.internal.load.Notices;
import dev.granary.files.internal.load.Progress;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Standard error. No text that passes through here can drive a terminal. */
public final class Messages implements Notices {
  private final PrintWriter writer;
  private final boolean terminal;
  private final List<String> held = new ArrayList<>();

  public Messages(OutputStream stream, boolean terminal) {
    this.writer = new PrintWriter(stream, true, UTF_8);
    this.terminal = terminal;
  }

  /** Prints one line. */
  public void say(String message) {
    writer.println(Display.oneLine(message));
  }

  /** Holds a message until the command succeeds, so that a failure stays the only message. */
  @Override
  public void later(String message) {
    held.add(message);
  }

  /** Prints the messages that were held. */
  public void release() {
    held.forEach(this::say);
    held.clear();
  }

  public void stackTrace(Throwable failure) {
    Throwables.getStackTraceAsString(failure)
        .lines()
        .forEach(line -> say(line.replace("\t", "    ")));
  }

  /** Shows nothing unless standard error is a terminal. */
  @Override
  public Progress progress(String label, long total) {
    return terminal ? new TerminalProgress(writer, label, total) : () -> {};
  }

  /** Such as "1 row" or "15,607 rows". */
  public static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  /** How long a command that keeps running does so; the highest number stands for no limit. */
  public static String until(long seconds) {
    return seconds == Long.MAX_VALUE ? "until you press Ctrl-C" : "for " + count(seconds, "second");
  }
}
