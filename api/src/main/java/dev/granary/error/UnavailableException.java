package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** The engine or its files cannot be reached at the moment. */
public final class UnavailableException extends GranaryException {
  private static final long serialVersionUID = 1;

  public UnavailableException(String message) {
    this(message, null);
  }

  public UnavailableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
