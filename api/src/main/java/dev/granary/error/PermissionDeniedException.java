package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** The engine or the file system refused access. */
public final class PermissionDeniedException extends GranaryException {
  private static final long serialVersionUID = 1;

  public PermissionDeniedException(String message) {
    this(message, null);
  }

  public PermissionDeniedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
