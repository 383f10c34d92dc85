package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** A setting is unknown or invalid, or points at a store of another backend or a newer format. */
public final class BadConfigurationException extends GranaryException {
  private static final long serialVersionUID = 1;

  public BadConfigurationException(String message) {
    this(message, null);
  }

  public BadConfigurationException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
