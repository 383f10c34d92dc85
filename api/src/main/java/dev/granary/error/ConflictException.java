package dev.granary.error;

import org.jspecify.annotations.Nullable;

/**
 * Other work got in the way. Nothing changed, and the same call or transaction may be tried again.
 */
public final class ConflictException extends GranaryException {
  private static final long serialVersionUID = 1;

  public ConflictException(String message) {
    this(message, null);
  }

  public ConflictException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
