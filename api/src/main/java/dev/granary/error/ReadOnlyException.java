package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** The table or row can be read but not changed. */
public final class ReadOnlyException extends GranaryException {
  private static final long serialVersionUID = 1;

  public ReadOnlyException(String message) {
    this(message, null);
  }

  public ReadOnlyException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
