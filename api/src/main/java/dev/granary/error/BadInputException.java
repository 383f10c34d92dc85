package dev.granary.error;

import org.jspecify.annotations.Nullable;

/**
 * The call is wrong as made: a bad name, value, column, definition or file, or an object that is
 * closed.
 */
public final class BadInputException extends GranaryException {
  private static final long serialVersionUID = 1;

  public BadInputException(String message) {
    this(message, null);
  }

  public BadInputException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
