package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** Something is larger than a documented limit, or the disk is full. */
public final class LimitExceededException extends GranaryException {
  private static final long serialVersionUID = 1;

  public LimitExceededException(String message) {
    this(message, null);
  }

  public LimitExceededException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
