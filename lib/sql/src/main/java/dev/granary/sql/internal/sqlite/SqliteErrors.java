package dev.granary.sql.internal.sqlite;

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
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** SQLite's result codes as Granary's errors. */
public final class SqliteErrors {
  private static final int PRIMARY_CODE = 0xff;

  private SqliteErrors() {}

  /**
   * A constraint error from here has only SQLite's own words, and no table or columns: a caller
   * that knows the schema can do better.
   */
  public static GranaryException translate(SQLException failure) {
    if (failure.getCause() instanceof GranaryException known) {
      return known;
    }
    String words = words(failure);
    if (words.equals("triggers nested too deep")) {
      return new LimitExceededException(
          "SQLite follows a cascade or trigger through at most 1,000 levels. Delete the deepest"
              + " rows first.",
          failure);
    }
    return switch (primary(failure)) {
      case SQLITE_CONSTRAINT ->
          new ConstraintViolationException(kind(failure), "", List.of(), words);
      case SQLITE_BUSY, SQLITE_LOCKED ->
          new ConflictException("Another writer holds the database. Try again.", failure);
      case SQLITE_READONLY ->
          new ReadOnlyException(
              "The statement writes to an immutable table or a read-only file.", failure);
      case SQLITE_CORRUPT, SQLITE_NOTADB ->
          new CorruptException("A database file is damaged: " + words + ".", failure);
      case SQLITE_FULL ->
          LimitExceededException.lackOfRoom(
              "The disk is full, or a table has used up its generated keys.", failure);
      case SQLITE_TOOBIG, SQLITE_NOMEM ->
          new LimitExceededException("Too large for SQLite: " + words + ".", failure);
      case SQLITE_PERM, SQLITE_AUTH ->
          new PermissionDeniedException("SQLite was refused access: " + words + ".", failure);
      case SQLITE_ERROR, SQLITE_MISMATCH, SQLITE_RANGE ->
          new BadInputException("SQLite refused the statement: " + words + ".", failure);
      default -> new UnavailableException("SQLite failed: " + words + ".", failure);
    };
  }

  static GranaryException cannotOpen(Path file, SQLException failure) {
    if (primary(failure) != SQLiteErrorCode.SQLITE_CANTOPEN) {
      return translate(failure);
    }
    if (Files.notExists(file)) {
      return new CorruptException("The database file " + file + " is missing.", failure);
    }
    return Files.isReadable(file)
        ? new UnavailableException("Cannot open " + file + ".", failure)
        : new PermissionDeniedException("No permission to read " + file + ".", failure);
  }

  static boolean endsTransaction(SQLException failure) {
    return switch (primary(failure)) {
      case SQLITE_FULL, SQLITE_IOERR, SQLITE_NOMEM, SQLITE_INTERRUPT -> true;
      default -> false;
    };
  }

  /** SQLite's message, which the driver puts in brackets after a text of its own. */
  private static String words(SQLException failure) {
    String message = String.valueOf(failure.getMessage());
    if (failure instanceof SQLiteException sqlite) {
      String prefix = sqlite.getResultCode() + " (";
      if (message.startsWith(prefix) && message.endsWith(")")) {
        return message.substring(prefix.length(), message.length() - 1);
      }
    }
    return message;
  }

  private static Kind kind(SQLException failure) {
    return switch (((SQLiteException) failure).getResultCode()) {
      case SQLITE_CONSTRAINT_NOTNULL -> Kind.REQUIRED;
      case SQLITE_CONSTRAINT_PRIMARYKEY, SQLITE_CONSTRAINT_ROWID -> Kind.KEY;
      case SQLITE_CONSTRAINT_UNIQUE -> Kind.UNIQUE;
      case SQLITE_CONSTRAINT_FOREIGNKEY -> Kind.REFERENCE;
      default -> Kind.CHECK;
    };
  }

  private static SQLiteErrorCode primary(SQLException failure) {
    return failure instanceof SQLiteException
        ? SQLiteErrorCode.getErrorCode(failure.getErrorCode() & PRIMARY_CODE)
        : SQLiteErrorCode.UNKNOWN_ERROR;
  }
}
