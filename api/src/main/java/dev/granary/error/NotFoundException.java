package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** A table, snapshot or other named thing does not exist. An absent row is not an error. */
public final class NotFoundException extends GranaryException {
  private static final long serialVersionUID = 1;

  public NotFoundException(String message) {
    this(message, null);
  }

  public NotFoundException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
