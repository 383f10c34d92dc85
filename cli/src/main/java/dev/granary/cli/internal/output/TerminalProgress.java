package dev.granary.cli.internal.output;

import dev.granary.files.internal.load.Progress;
import java.io.PrintWriter;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar that appears once a step proves long, and is wiped when the step ends. */
final class TerminalProgress implements Progress {
  private static final int ROWS_PER_UPDATE = 20_000;
  private static final int WIDTH = 78;
  private static final int LABEL_WIDTH = 24;

  private final PrintWriter terminal;
  private final String label;
  private final long total;
  private long rows;
  private @Nullable ProgressBar bar;
  private boolean wiped;

  TerminalProgress(PrintWriter terminal, String label, long total) {
    this.terminal = terminal;
    this.label = Display.cut(Display.oneLine(label), LABEL_WIDTH);
    this.total = total;
  }

  @Override
  public void step() {
    if (++rows % ROWS_PER_UPDATE != 0) {
      return;
    }
    if (bar == null) {
      bar =
          new ProgressBarBuilder()
              .setTaskName(label)
              .setInitialMax(total)
              .setStyle(ProgressBarStyle.ASCII)
              .setUpdateIntervalMillis(200)
              .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
              .build();
    }
    bar.stepTo(rows);
  }

  private synchronized void draw(String line) {
    if (!wiped) {
      terminal.print("\r" + line);
      terminal.flush();
    }
  }

  private synchronized void wipe() {
    draw(" ".repeat(WIDTH) + "\r");
    wiped = true;
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      wipe();
    }
  }
}
