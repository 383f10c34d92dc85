package dev.granary.sql.internal.postgres;

import com.google.common.base.Throwables;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.ReadOnlyException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import dev.granary.spi.Violations;
import java.net.SocketTimeoutException;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/** SQLSTATE codes as Granary's errors. Where the server may quote a row, its words are left out. */
public final class PostgresErrors {
  /**
   * A constraint that refused a row, by PostgreSQL's names. The detail may hold the row's values.
   */
  public record Refusal(Kind kind, String schema, String table, String constraint, String detail) {}

  /** Words a refusal as the API does, if it can find the constraint. */
  @FunctionalInterface
  public interface Explainer {
    Optional<ConstraintViolationException> explain(Refusal refusal);
  }

  private static final Pattern QUOTED = Pattern.compile("(?s)\".*\"");

  /** The server has ended the session, as its transaction was idle or open for too long. */
  private static final Set<String> TIMED_OUT = Set.of("25P03", "25P04");

  private PostgresErrors() {}

  /** The SQLSTATE behind a failure, or an empty text. */
  public static String state(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof SQLException sql && sql.getSQLState() != null) {
        return sql.getSQLState();
      }
    }
    return "";
  }

  /**
   * Whether what serializable transactions have read and written ruled this one out. Only the
   * source file tells that in every language.
   */
  public static boolean isDependencyFailure(Throwable failure) {
    return failure.getCause() instanceof PSQLException own
        && own.getServerErrorMessage() != null
        && "predicate.c".equals(own.getServerErrorMessage().getFile());
  }

  /** Whether a lock was not granted in the time allowed. */
  public static boolean isLockRefused(Throwable failure) {
    return state(failure).equals("55P03");
  }

  public static boolean isDisconnection(SQLException failure) {
    String state = state(failure);
    return state.startsWith("08") || state.startsWith("57P") || TIMED_OUT.contains(state);
  }

  /** Whether a commit that failed in this way may have taken effect. */
  static boolean leavesOutcomeOpen(SQLException failure) {
    return isDisconnection(failure) && !TIMED_OUT.contains(state(failure));
  }

  static GranaryException translate(SQLException failure, Explainer explainer) {
    if (failure.getCause() instanceof GranaryException known) {
      return known;
    }
    ServerErrorMessage server =
        failure instanceof PSQLException own ? own.getServerErrorMessage() : null;
    String words = words(failure, server);
    String state = state(failure);
    if (Throwables.getRootCause(failure) instanceof SocketTimeoutException) {
      return new UnavailableException(
          "PostgreSQL did not answer in time. Try later, or raise postgres.silence-timeout.",
          failure);
    }
    if (TIMED_OUT.contains(state)) {
      return new UnavailableException("PostgreSQL rolled the transaction back: " + words, failure);
    }
    if (state.equals("53200")
        && server != null
        && (words.contains("RWConflictPool")
            || String.valueOf(server.getHint()).contains("max_pred_locks"))) {
      return new UnavailableException(
          "PostgreSQL has run out of room for the locks of serializable transactions. End the"
              + " oldest one, which keeps those of all later ones, or raise"
              + " max_pred_locks_per_transaction.",
          failure);
    }
    return switch (state) {
      case "55P03" ->
          new ConflictException(
              "Other work held a lock for longer than postgres.lock-timeout. Try again.", failure);
      case "25P02" ->
          new BadInputException(
              "An earlier statement of this transaction failed, so all of it rolls back.", failure);
      case "25006" -> new ReadOnlyException("PostgreSQL is read-only here: " + words, failure);
      case "42501" -> new PermissionDeniedException("PostgreSQL refused access: " + words, failure);
      case "2200H" ->
          new LimitExceededException("A table has used up its generated keys.", failure);
      case "53100", "53200" ->
          LimitExceededException.lackOfRoom("PostgreSQL has no room: " + words, failure);
      case "3D000" ->
          new BadConfigurationException("PostgreSQL refused the connection: " + words, failure);
      case "XX001", "XX002" ->
          new CorruptException("PostgreSQL found damaged data: " + words, failure);
      default ->
          server != null && state.startsWith("23")
              ? violation(state, server, explainer)
              : byClass(state, words, failure);
    };
  }

  private static GranaryException byClass(String state, String words, SQLException failure) {
    return switch (state.length() < 2 ? "" : state.substring(0, 2)) {
      case "40" ->
          ConflictException.lostRace("Another transaction got in the way. Try again.", failure);
      case "22" -> refusedValue(state, words);
      case "28" -> new PermissionDeniedException("PostgreSQL refused the login: " + words, failure);
      case "54" -> new LimitExceededException("Too large for PostgreSQL: " + words);
      case "0A" -> new UnsupportedException("PostgreSQL cannot do this: " + words, failure);
      case "08", "53", "57", "58", "XX", "F0", "" ->
          new UnavailableException("PostgreSQL is not available: " + words, failure);
      default -> new BadInputException("PostgreSQL refused the statement: " + words, failure);
    };
  }

  /** It has no cause, as that would quote the value. */
  private static BadInputException refusedValue(String state, String words) {
    BadInputException refusal =
        new BadInputException(
            "PostgreSQL refused a value: " + QUOTED.matcher(words).replaceFirst("\"...\""));
    refusal.addSuppressed(new SQLException("SQLSTATE " + state, state));
    return refusal;
  }

  static boolean isOverflow(BadInputException failure) {
    return Stream.of(failure.getSuppressed()).anyMatch(marker -> state(marker).equals("22003"));
  }

  private static GranaryException violation(
      String state, ServerErrorMessage server, Explainer explainer) {
    String schema = Objects.requireNonNullElse(server.getSchema(), "");
    String table = Objects.requireNonNullElse(server.getTable(), "");
    String constraint = Objects.requireNonNullElse(server.getConstraint(), "");
    if (schema.equals("pg_catalog") && !table.isEmpty()) {
      return ConflictException.lostRace(
          "Another transaction made something of the same name. Try again.");
    }
    String column = server.getColumn();
    if (state.equals("23502") && column != null) {
      return Violations.required(table, PostgresTypes.logical(column));
    }
    Kind kind =
        switch (state) {
          case "23505" -> Kind.UNIQUE;
          case "23503", "23001" -> Kind.REFERENCE;
          default -> Kind.CHECK;
        };
    return explainer
        .explain(
            new Refusal(
                kind,
                schema,
                table,
                constraint,
                Objects.requireNonNullElse(server.getDetail(), "")))
        .orElseGet(
            () ->
                new ConstraintViolationException(
                    kind,
                    table,
                    List.of(),
                    "PostgreSQL refused a row: " + server.getMessage() + "."));
  }

  private static String words(SQLException failure, @Nullable ServerErrorMessage server) {
    String words =
        String.valueOf(server == null ? failure.getMessage() : server.getMessage()).strip();
    if (server != null && state(failure).equals("2BP01") && server.getDetail() != null) {
      words += ": " + server.getDetail().replace("\n", "; ");
    }
    return words.endsWith(".") ? words : words + ".";
  }
}
