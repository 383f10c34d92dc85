package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.FileLimits;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteLimits;
import org.sqlite.SQLiteOpenMode;

/** A SQLite database, opened read-only. All passes see one moment of it. */
final class SqliteFile implements AutoCloseable {
  static final String SIGNATURE = "SQLite format 3\0";

  private final String origin;
  private final Connection connection;

  SqliteFile(Path path, String origin) {
    this.origin = origin;
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(true);
    config.setOpenMode(SQLiteOpenMode.OPEN_URI);
    try {
      this.connection =
          config.createConnection("jdbc:sqlite:" + path.toAbsolutePath().toUri().toASCIIString());
      connection.setAutoCommit(false);
      connection
          .unwrap(SQLiteConnection.class)
          .setLimit(SQLiteLimits.SQLITE_LIMIT_LENGTH, FileLimits.ROW_LENGTH);
    } catch (SQLException failure) {
      throw translate(failure);
    }
  }

  String origin() {
    return origin;
  }

  /** The ordinary tables, by name. What else the database has is told to {@code notes}. */
  List<Source> tables(Consumer<String> notes) {
    List<Source> tables = new ArrayList<>();
    String listing =
        """
        SELECT name, type FROM pragma_table_list
        WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite!_%' ESCAPE '!'
        UNION ALL SELECT name, type FROM sqlite_schema WHERE type = 'trigger'
        ORDER BY name
        """;
    for (List<String> entry : list(listing)) {
      String name = entry.get(0);
      String type = entry.get(1);
      if (type.equals("table")) {
        tables.add(new SqliteTable(this, new SqliteDefinition(this, name)));
      } else {
        notes.accept(
            "%s: Left out the %s %s."
                .formatted(origin, type.equals("virtual") ? "virtual table" : type, quote(name)));
      }
    }
    return tables;
  }

  /** A small result as text, in which null is empty. */
  List<List<String>> list(String sql, String... parameters) {
    try (PreparedStatement statement = prepare(sql)) {
      for (int index = 0; index < parameters.length; index++) {
        statement.setString(index + 1, parameters[index]);
      }
      List<List<String>> rows = new ArrayList<>();
      try (ResultSet result = statement.executeQuery()) {
        while (result.next()) {
          List<String> row = new ArrayList<>();
          for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
            row.add(Objects.requireNonNullElse(result.getString(column), ""));
          }
          rows.add(row);
        }
      }
      return rows;
    } catch (SQLException failure) {
      throw translate(failure);
    }
  }

  PreparedStatement prepare(String sql) throws SQLException {
    return connection.prepareStatement(sql);
  }

  BadInputException translate(SQLException failure) {
    if (failure.getErrorCode() == SQLiteErrorCode.SQLITE_TOOBIG.code) {
      return new BadInputException(
          "%s has a value of more than %s bytes.".formatted(origin, FileLimits.ROW_LENGTH),
          failure);
    }
    String cause =
        String.valueOf(failure.getMessage()).replaceFirst("^\\[\\w+] [^(]*\\((.*)\\)$", "$1");
    return new BadInputException(
        "Cannot read the SQLite database " + origin + ": " + cause + ".", failure);
  }

  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException failure) {
      throw translate(failure);
    }
  }
}
