package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** This backend, or this table, lacks what the call needs. */
public final class UnsupportedException extends GranaryException {
  private static final long serialVersionUID = 1;

  public UnsupportedException(String message) {
    this(message, null);
  }

  public UnsupportedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
