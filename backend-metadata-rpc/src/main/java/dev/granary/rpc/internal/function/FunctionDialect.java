package dev.granary.rpc.internal.function;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnsupportedException;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.Database;
import java.sql.SQLException;
import java.util.Optional;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/** Translates the errors of the functions, whose own messages quote names but never rows. */
public final class FunctionDialect extends PostgresDialect {
  public static final FunctionDialect PLAIN = new FunctionDialect(refusal -> Optional.empty());

  public FunctionDialect(PostgresErrors.Explainer explainer) {
    super(explainer);
  }

  @Override
  public GranaryException translate(SQLException failure) {
    ServerErrorMessage server =
        failure instanceof PSQLException own ? own.getServerErrorMessage() : null;
    String state = PostgresErrors.state(failure);
    String words = server == null ? "" : String.valueOf(server.getMessage());
    GranaryException translated =
        server != null && Database.OWN_SCHEMA.equals(server.getDatatype())
            ? raised(state, words, failure)
            : reported(state, words, failure);
    if (!state.isEmpty()) {
      translated.addSuppressed(new SqlState(state, server == null ? null : server.getConstraint()));
    }
    return translated;
  }

  private static GranaryException raised(String state, String words, SQLException failure) {
    return switch (state) {
      case "3F000", "42P01", "42703", "42704", "P0002" -> new NotFoundException(words, failure);
      case "42501" -> new PermissionDeniedException(words, failure);
      case "0A000" -> new UnsupportedException(words, failure);
      case "XX001" -> new CorruptException(words, failure);
      case "54000" -> new LimitExceededException(words, failure);
      case "40001" -> ConflictException.lostRace(words, failure);
      case "55000", SqlState.OTHER_EPOCH -> new ConflictException(words, failure);
      default -> new BadInputException(words, failure);
    };
  }

  private GranaryException reported(String state, String words, SQLException failure) {
    if (state.equals("57014")) {
      return new LimitExceededException(
          "The statement was cancelled, or took longer than metadata-rpc.statement-timeout.",
          failure);
    }
    if ((state.equals("3F000") && words.contains("\"_granary\""))
        || (state.equals("42883") && words.contains("_granary."))) {
      return new BadConfigurationException(
          "Granary's functions are not installed in this database. Run `granary rpc install`.",
          failure);
    }
    return super.translate(failure);
  }
}
