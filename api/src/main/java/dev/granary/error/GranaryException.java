package dev.granary.error;

import org.jspecify.annotations.Nullable;

/**
 * A failure of any Granary call. Unless it is an {@link OutcomeUnknownException}, the call changed
 * nothing.
 *
 * <p>The message names the table, column or setting at fault. It holds no password and no value of
 * a row, so it is safe to log.
 */
public abstract sealed class GranaryException extends RuntimeException
    permits BadConfigurationException,
        BadInputException,
        ConflictException,
        ConstraintViolationException,
        CorruptException,
        LimitExceededException,
        NotFoundException,
        OutcomeUnknownException,
        PermissionDeniedException,
        ReadOnlyException,
        UnavailableException,
        UnsupportedException {
  private static final long serialVersionUID = 1;

  GranaryException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
