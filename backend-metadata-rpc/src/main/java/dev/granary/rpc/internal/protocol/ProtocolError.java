package dev.granary.rpc.internal.protocol;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableMap;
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
import dev.granary.rpc.internal.function.SqlState;
import java.util.Map;

/** A failure that has a code but is none of Granary's errors. */
public final class ProtocolError extends RuntimeException {
  private static final long serialVersionUID = 1;

  private static final Map<Class<? extends GranaryException>, Code> CODES =
      ImmutableMap.<Class<? extends GranaryException>, Code>builder()
          .put(BadInputException.class, Code.INVALID_PARAMS)
          .put(PermissionDeniedException.class, Code.PERMISSION_DENIED)
          .put(NotFoundException.class, Code.NOT_FOUND)
          .put(ConstraintViolationException.class, Code.CONSTRAINT_VIOLATED)
          .put(ConflictException.class, Code.CONFLICT)
          .put(ReadOnlyException.class, Code.READ_ONLY)
          .put(UnsupportedException.class, Code.UNSUPPORTED)
          .put(UnavailableException.class, Code.UNAVAILABLE)
          .put(OutcomeUnknownException.class, Code.OUTCOME_UNKNOWN)
          .put(CorruptException.class, Code.CORRUPT)
          .put(LimitExceededException.class, Code.LIMIT_EXCEEDED)
          .put(BadConfigurationException.class, Code.BAD_CONFIGURATION)
          .buildOrThrow();

  private final Code code;

  public ProtocolError(Code code, String message) {
    super(message);
    this.code = code;
  }

  public static Code codeOf(Throwable failure) {
    return failure instanceof ProtocolError refusal
        ? refusal.code
        : CODES.getOrDefault(failure.getClass(), Code.INTERNAL_ERROR);
  }

  /**
   * The error object for any failure. An unexpected one is logged, and tells the client nothing.
   */
  public static ObjectNode error(Throwable failure) {
    Code code = codeOf(failure);
    if (code == Code.INTERNAL_ERROR) {
      System.getLogger("dev.granary.rpc")
          .log(System.Logger.Level.ERROR, "A call failed unexpectedly.", failure);
      return code.error("The service failed. Its log has the cause.");
    }
    ObjectNode error = code.error(String.valueOf(failure.getMessage()));
    ObjectNode data = error.withObjectProperty("data");
    SqlState.of(failure)
        .ifPresent(
            state -> {
              data.put("sqlstate", state.code());
              state.constraint().ifPresent(name -> data.put("constraint", name));
            });
    if (failure instanceof ConstraintViolationException violation) {
      data.put("table", violation.table());
      if (!violation.columns().isEmpty()) {
        violation.columns().forEach(data.putArray("columns")::add);
      }
    }
    return error;
  }
}
