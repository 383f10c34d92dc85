package dev.granary.sql.internal.postgres;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.internal.check.NativeText;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.NativeOrder;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.TermSyntax;
import dev.granary.sql.internal.statement.ValueCodec;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * PostgreSQL 15 and later. Functions are named in full, and operators get operands of exactly their
 * types, so that nothing on the search path can stand in for a built-in one.
 */
public class PostgresDialect implements Dialect {
  /** Reports a broken constraint without its columns. */
  public static final PostgresDialect INSTANCE = new PostgresDialect(refusal -> Optional.empty());

  private final ValueCodec codec = new PostgresCodec();
  private final PostgresErrors.Explainer explainer;

  public PostgresDialect(PostgresErrors.Explainer explainer) {
    this.explainer = explainer;
  }

  @Override
  public ValueCodec codec() {
    return codec;
  }

  @Override
  public String column(String name) {
    return Sql.quote(PostgresTypes.physical(name));
  }

  @Override
  public String comparable(Column column, String cell) {
    String equatable = equatable(column, cell);
    return column.type() == ColumnType.TEXT
            && order(column).filter(order -> !order.type().equals("text")).isEmpty()
        ? "(" + equatable + " COLLATE \"C\")"
        : equatable;
  }

  @Override
  public String searchable(Column column, String cell) {
    return column.nativeType().isPresent()
        ? "(" + PostgresTypes.textForm(cell) + " COLLATE \"C\")"
        : comparable(column, cell);
  }

  /** A text that is none of an enum's labels equals nothing, where a cast would fail. */
  @Override
  public String parameter(Column column, boolean equality) {
    return order(column)
        .map(
            order ->
                equality && NativeTypes.isEnum(order)
                    ? "(SELECT label FROM pg_catalog.unnest(pg_catalog.enum_range(NULL::"
                        + order.type()
                        + ")) AS label WHERE label::text = ?::text)"
                    : "?::text::" + order.type())
        .orElse("?");
  }

  /** The order of a native type that has one. */
  static Optional<NativeOrder> order(Column column) {
    return column.nativeOrder().filter(order -> !order.type().isEmpty());
  }

  /** Without a collation, so that an index in the database's own collation serves. */
  @Override
  public String equatable(Column column, String cell) {
    if (column.nativeType().isPresent()) {
      return order(column)
          .map(order -> cell + "::" + order.type())
          .orElseGet(() -> searchable(column, cell));
    }
    return column.type() == ColumnType.TEXT ? cell + "::text" : cell;
  }

  @Override
  public String function(String name) {
    return "pg_catalog." + name;
  }

  @Override
  public String contains(String cell) {
    return "pg_catalog.strpos(" + cell + ", ?) > 0";
  }

  @Override
  public String tail(String cell) {
    return "pg_catalog.right(" + cell + ", ?::integer)";
  }

  @Override
  public String sum(Column column, String cell) {
    String type =
        NativeText.numberType(column).orElseThrow() == ColumnType.DOUBLE ? "float8" : "numeric";
    return "pg_catalog.sum("
        + cell
        + (column.nativeType().isPresent() ? "::text::" + type : "")
        + ")::"
        + type;
  }

  @Override
  public String extreme(String function, Column column, String cell) {
    if (order(column).filter(order -> !NativeTypes.hasExtremes(order)).isPresent()) {
      return "pg_catalog.percentile_disc(%s) WITHIN GROUP (ORDER BY %s)"
          .formatted(function.endsWith("min") ? 0 : 1, cell);
    }
    return switch (column.type()) {
      case BOOLEAN -> "%s(%s::integer)::boolean".formatted(function, cell);
      case UUID -> "%s(%s::text COLLATE \"C\")::uuid".formatted(function, cell);
      case BYTES ->
          "pg_catalog.decode(%s(pg_catalog.encode(%s, 'hex') COLLATE \"C\"), 'hex')"
              .formatted(function, cell);
      default -> function + "(" + cell + ")";
    };
  }

  @Override
  public String values() {
    return "OVERRIDING SYSTEM VALUE VALUES";
  }

  @Override
  public boolean isServer() {
    return true;
  }

  @Override
  public List<ScriptStatement> split(String script) {
    return PostgresScript.split(script);
  }

  @Override
  public String beginWriting() {
    return "SET TRANSACTION READ WRITE";
  }

  @Override
  public GranaryException translate(SQLException failure) {
    return PostgresErrors.translate(failure, explainer);
  }

  @Override
  public GranaryException translateCommit(SQLException failure) {
    return PostgresErrors.leavesOutcomeOpen(failure)
        ? new OutcomeUnknownException(
            "The connection to PostgreSQL broke during the commit. Read the store to see whether it"
                + " took effect.",
            failure)
        : translate(failure);
  }

  @Override
  public boolean endsTransaction(SQLException failure) {
    return PostgresErrors.isDisconnection(failure);
  }

  @Override
  public boolean isOverflow(BadInputException failure) {
    return PostgresErrors.isOverflow(failure);
  }

  @Override
  public TermSyntax terms() {
    return PostgresTerms.SYNTAX;
  }
}
