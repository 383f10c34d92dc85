package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** A commit was started and may or may not have taken effect. Read before trying again. */
public final class OutcomeUnknownException extends GranaryException {
  private static final long serialVersionUID = 1;

  public OutcomeUnknownException(String message) {
    this(message, null);
  }

  public OutcomeUnknownException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
