package dev.granary.sql.internal.sqlite;

import com.google.common.base.Ascii;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.rule.RuleSyntax;
import dev.granary.sql.internal.statement.Sql;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;

/** Rules in SQLite's words. */
public enum SqliteRules implements RuleSyntax {
  SYNTAX;

  @Override
  public String literal(ColumnType type, Object value) {
    return switch (type) {
      case LONG, DOUBLE -> value.toString();
      case BOOLEAN -> (Boolean) value ? "1" : "0";
      case BYTES -> "X'" + HexFormat.of().formatHex((byte[]) value) + "'";
      case TIMESTAMP -> Sql.literal(SqliteCodec.TIMESTAMP.format((Instant) value));
      case TEXT, DECIMAL, DATE, UUID, JSON -> Sql.literal(type.format(value));
    };
  }

  @Override
  public String textOrder() {
    return "";
  }

  @Override
  public String position() {
    return "instr";
  }

  @Override
  public String tail(String cell, int length) {
    return "substr(" + cell + ", -" + length + ")";
  }

  @Override
  public String foldCase(String cell) {
    return SqliteTerms.SYNTAX.folded(cell);
  }

  @Override
  public String now(ColumnType type) {
    return type == ColumnType.DATE ? "date('now')" : "strftime('%Y-%m-%dT%H:%M:%f000Z', 'now')";
  }

  @Override
  public String newUuid() {
    return "lower(printf('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)),"
        + " hex(randomblob(2)), 8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6))))";
  }

  @Override
  public Optional<Column> column(Table table, String name) {
    return table.columns().stream()
        .filter(column -> Ascii.equalsIgnoreCase(column.name(), name))
        .findFirst();
  }
}
