package dev.granary.sql.internal.sqlite;

import dev.granary.error.GranaryException;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.TermSyntax;
import dev.granary.sql.internal.statement.ValueCodec;
import java.sql.SQLException;
import java.util.List;

/** SQLite, on connections opened by {@link SqliteConnection}. */
public final class SqliteDialect implements Dialect {
  public static final SqliteDialect INSTANCE = new SqliteDialect();

  private final ValueCodec codec = new SqliteCodec();

  private SqliteDialect() {}

  @Override
  public ValueCodec codec() {
    return codec;
  }

  @Override
  public String comparable(Column column, String cell) {
    return column.nativeType().isPresent()
        ? "CAST("
            + cell
            + " AS TEXT) COLLATE "
            + (column.nativeOrder().isPresent() ? DecimalCollation.NAME : "BINARY")
        : cell;
  }

  @Override
  public String contains(String cell) {
    return "instr(" + cell + ", ?) > 0";
  }

  @Override
  public String tail(String cell) {
    return "substr(" + cell + ", -?)";
  }

  @Override
  public String sum(Column column, String cell) {
    return column.type() == ColumnType.DOUBLE
        ? "sum(CAST(" + cell + " AS REAL))"
        : DecimalSum.NAME + "(" + cell + ")";
  }

  @Override
  public List<ScriptStatement> split(String script) {
    return SqliteScript.split(script);
  }

  /** A transaction that has read cannot wait for the write lock, so this takes it at the start. */
  @Override
  public String beginWriting() {
    return "UPDATE main." + Migrations.TABLE + " SET version = version WHERE 0";
  }

  @Override
  public GranaryException translate(SQLException failure) {
    return SqliteErrors.translate(failure);
  }

  @Override
  public boolean endsTransaction(SQLException failure) {
    return SqliteErrors.endsTransaction(failure);
  }

  @Override
  public boolean miscountsSelfReferences() {
    return true;
  }

  @Override
  public TermSyntax terms() {
    return SqliteTerms.SYNTAX;
  }
}
