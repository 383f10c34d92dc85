package dev.granary.versioned.internal.meta;

import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import java.sql.SQLException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reports the loss of a table that holds an object as damage, not as a wrong statement. */
public final class ObjectDialect extends PostgresDialect {
  public static final ObjectDialect DIALECT = new ObjectDialect();

  /** Ends the message about an object that is lost or changed. */
  public static final String REMEDY =
      "Restore the database from a backup, or clone the repository again.";

  private static final Pattern OBJECT_TABLE = Pattern.compile("_granary\\.(snap|diff)_\\w+");

  private ObjectDialect() {
    super(refusal -> Optional.empty());
  }

  @Override
  public GranaryException translate(SQLException failure) {
    Matcher table = OBJECT_TABLE.matcher(String.valueOf(failure.getMessage()));
    return PostgresErrors.state(failure).equals("42P01") && table.find()
        ? new CorruptException(
            "The table " + table.group() + ", which holds committed rows, is missing. " + REMEDY,
            failure)
        : super.translate(failure);
  }
}
