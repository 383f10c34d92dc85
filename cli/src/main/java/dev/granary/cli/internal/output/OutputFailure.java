package dev.granary.cli.internal.output;

import java.io.IOException;
import java.util.Locale;

/** Standard output could not be written. */
public final class OutputFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean closedPipe;

  OutputFailure(IOException cause) {
    super("Cannot write the output: " + cause.getMessage() + ".", cause);
    this.closedPipe = String.valueOf(cause.getMessage()).toLowerCase(Locale.ROOT).contains("pipe");
  }

  /** Whether the reader has simply seen enough, as {@code head} does. */
  public boolean isClosedPipe() {
    return closedPipe;
  }
}
