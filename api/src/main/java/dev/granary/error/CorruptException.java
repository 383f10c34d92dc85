package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** Stored data is damaged or contradicts itself. Trying again does not help. */
public final class CorruptException extends GranaryException {
  private static final long serialVersionUID = 1;

  public CorruptException(String message) {
    this(message, null);
  }

  public CorruptException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
