package dev.granary.internal;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.ReadOnlyException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import java.util.Map;
import java.util.function.BiFunction;

/** Adds context in front of an error's message, and keeps its class. */
public final class Failures {
  private static final Map<Class<?>, BiFunction<String, Throwable, GranaryException>> KINDS =
      Map.of(
          BadConfigurationException.class, BadConfigurationException::new,
          BadInputException.class, BadInputException::new,
          ConflictException.class, ConflictException::new,
          CorruptException.class, CorruptException::new,
          LimitExceededException.class, LimitExceededException::new,
          NotFoundException.class, NotFoundException::new,
          OutcomeUnknownException.class, OutcomeUnknownException::new,
          PermissionDeniedException.class, PermissionDeniedException::new,
          ReadOnlyException.class, ReadOnlyException::new,
          UnsupportedException.class, UnsupportedException::new);

  private Failures() {}

  /** An error of the same kind. */
  public static GranaryException prefixed(String prefix, GranaryException failure) {
    String message = prefix + failure.getMessage();
    if (isLackOfRoom(failure)) {
      return LimitExceededException.lackOfRoom(message, failure);
    }
    return failure instanceof ConstraintViolationException violation
        ? new ConstraintViolationException(
            violation.kind(), violation.table(), violation.columns(), message)
        : KINDS.getOrDefault(failure.getClass(), UnavailableException::new).apply(message, failure);
  }

  /** Such a failure must never be blamed on the row or graph that met it. */
  public static boolean isLackOfRoom(RuntimeException failure) {
    return failure instanceof LimitExceededException limit && limit.isLackOfRoom();
  }
}
