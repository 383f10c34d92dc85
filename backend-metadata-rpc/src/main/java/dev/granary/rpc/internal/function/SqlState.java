package dev.granary.rpc.internal.function;

import com.google.common.base.Throwables;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What PostgreSQL said of a failure, without its words. It travels as a suppressed exception of
 * Granary's error.
 */
public final class SqlState extends Exception {
  /** Oids that the service has kept may mean other things now. */
  public static final String OTHER_EPOCH = "55G01";

  private static final long serialVersionUID = 1;

  private final String code;
  private final @Nullable String constraint;

  SqlState(String code, @Nullable String constraint) {
    super("SQLSTATE " + code, null, false, false);
    this.code = code;
    this.constraint = constraint;
  }

  public static Optional<SqlState> of(Throwable failure) {
    return Throwables.getCausalChain(failure).stream()
        .flatMap(cause -> Stream.of(cause.getSuppressed()))
        .filter(SqlState.class::isInstance)
        .map(SqlState.class::cast)
        .findFirst();
  }

  public static boolean is(Throwable failure, String... codes) {
    return of(failure).filter(state -> List.of(codes).contains(state.code)).isPresent();
  }

  public String code() {
    return code;
  }

  public Optional<String> constraint() {
    return Optional.ofNullable(constraint);
  }
}
