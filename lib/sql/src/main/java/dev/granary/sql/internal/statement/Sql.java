package dev.granary.sql.internal.statement;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.ColumnType;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A statement being written, with the values of its parameters. */
public final class Sql {
  private final StringBuilder text = new StringBuilder();
  private final List<ColumnType> types = new ArrayList<>();
  private final List<@Nullable Object> values = new ArrayList<>();

  private boolean typed;

  private Sql() {}

  public static Sql of(String start) {
    return new Sql().append(start);
  }

  /** A name as an identifier, whatever characters it has. */
  public static String quote(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  /** Names as a list of identifiers. */
  public static String quote(List<String> names) {
    return names.stream().map(Sql::quote).collect(joining(", "));
  }

  /** Names as a list of columns of one alias. */
  public static String qualify(String alias, List<String> names) {
    return names.stream().map(name -> alias + "." + quote(name)).collect(joining(", "));
  }

  /** Text as a literal, for definitions, which take no parameters. */
  public static String literal(String text) {
    return "'" + text.replace("'", "''") + "'";
  }

  public Sql append(String more) {
    text.append(more);
    return this;
  }

  /** Appends another statement with its parameters. */
  public Sql append(Sql more) {
    types.addAll(more.types);
    values.addAll(more.values);
    return append(more.text());
  }

  /** Appends a parameter. */
  public Sql value(ColumnType type, @Nullable Object value) {
    return append("?", type, value);
  }

  /** Appends text that holds one parameter. */
  public Sql append(String more, ColumnType type, @Nullable Object value) {
    types.add(type);
    values.add(value);
    return append(more);
  }

  /** Gives the value of the next parameter that the text already has. */
  public Sql with(ColumnType type, @Nullable Object value) {
    return append("", type, value);
  }

  /**
   * Has the parameters sent with their types. Each must then meet an expression of exactly its
   * type, or a cast.
   */
  public Sql typed() {
    typed = true;
    return this;
  }

  public String text() {
    return text.toString();
  }

  public void bind(PreparedStatement statement, ValueCodec codec) throws SQLException {
    bind(statement, codec, 0);
  }

  /**
   * Binds the parameters after those of earlier statements in the same text. Returns how many are
   * bound then.
   */
  public int bind(PreparedStatement statement, ValueCodec codec, int before) throws SQLException {
    for (int index = 0; index < types.size(); index++) {
      if (typed) {
        codec.bindTyped(statement, before + index + 1, types.get(index), values.get(index));
      } else {
        codec.bind(statement, before + index + 1, types.get(index), values.get(index));
      }
    }
    return before + types.size();
  }
}
