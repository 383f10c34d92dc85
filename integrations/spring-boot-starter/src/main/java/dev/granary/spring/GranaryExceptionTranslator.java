package dev.granary.spring;

import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.ReadOnlyException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.CannotAcquireLockException;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.InvalidDataAccessResourceUsageException;
import org.springframework.dao.NonTransientDataAccessResourceException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.dao.PermissionDeniedDataAccessException;
import org.springframework.dao.TransientDataAccessResourceException;
import org.springframework.dao.support.PersistenceExceptionTranslator;

/** Turns Granary's errors into Spring's, for repositories and beans with {@code @Repository}. */
public final class GranaryExceptionTranslator implements PersistenceExceptionTranslator {
  private static final Map<Class<?>, BiFunction<String, Throwable, DataAccessException>> BY_CLASS =
      Map.of(
          BadInputException.class, InvalidDataAccessApiUsageException::new,
          ReadOnlyException.class, InvalidDataAccessApiUsageException::new,
          UnsupportedException.class, InvalidDataAccessApiUsageException::new,
          NotFoundException.class, InvalidDataAccessResourceUsageException::new,
          PermissionDeniedException.class, PermissionDeniedDataAccessException::new,
          UnavailableException.class, TransientDataAccessResourceException::new,
          LimitExceededException.class, NonTransientDataAccessResourceException::new);

  @Override
  public @Nullable DataAccessException translateExceptionIfPossible(RuntimeException failure) {
    String message = String.valueOf(failure.getMessage());
    if (failure instanceof ConstraintViolationException violation) {
      return switch (violation.kind()) {
        case KEY, UNIQUE -> new DuplicateKeyException(message, failure);
        case REQUIRED, REFERENCE, CHECK -> new DataIntegrityViolationException(message, failure);
      };
    }
    if (failure instanceof ConflictException conflict) {
      return conflict.isStale()
          ? new OptimisticLockingFailureException(message, failure)
          : new CannotAcquireLockException(message, failure);
    }
    return failure instanceof GranaryException
        ? BY_CLASS
            .getOrDefault(failure.getClass(), DataAccessResourceFailureException::new)
            .apply(message, failure)
        : null;
  }
}
