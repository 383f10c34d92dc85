package dev.granary.sql.internal.statement;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.schema.Column;
import java.sql.SQLException;
import java.util.List;

/** What one engine spells or reports in its own way. Arguments named {@code cell} are SQL. */
public interface Dialect {
  ValueCodec codec();

  TermSyntax terms();

  /** A column's name in a statement. */
  default String column(String name) {
    return Sql.quote(name);
  }

  /** A column's value in the table aliased {@code t}. */
  default String cell(String name) {
    return cell("t", name);
  }

  default String cell(String alias, String name) {
    return alias + "." + column(name);
  }

  /** The cell in a form in which only the same value is equal. */
  default String equatable(Column column, String cell) {
    return comparable(column, cell);
  }

  /** The cell as text in which a part can be looked for. */
  default String searchable(Column column, String cell) {
    return comparable(column, cell);
  }

  /**
   * A parameter in the form of {@link #comparable} or, for {@code equality}, of {@link #equatable}.
   */
  default String parameter(Column column, boolean equality) {
    return "?";
  }

  /** The inverse of {@link #comparable}: the value that is read for such a form. */
  default String shown(Column column, String comparable) {
    return comparable;
  }

  /** The name of a built-in function in a statement. */
  default String function(String name) {
    return name;
  }

  /** The {@code function}, min or max, of comparable cells. */
  default String extreme(String function, Column column, String cell) {
    return function + "(" + cell + ")";
  }

  /** What comes before the rows of an INSERT. */
  default String values() {
    return "VALUES";
  }

  /**
   * Whether the engine is across a connection. Its driver then fetches results in parts, and takes
   * a question mark for a parameter only in a prepared statement.
   */
  default boolean isServer() {
    return false;
  }

  /** As {@link #translate}, for a commit, whose outcome may be unknown. */
  default GranaryException translateCommit(SQLException failure) {
    return translate(failure);
  }

  /**
   * Whether the engine overlooks another broken reference when a row that refers to itself has only
   * its referred columns set.
   */
  default boolean miscountsSelfReferences() {
    return false;
  }

  /** The cell in a form that compares and sorts by Granary's rules. */
  String comparable(Column column, String cell);

  /** A condition, with one parameter, that the cell contains that text. */
  String contains(String cell);

  /** The last characters of the cell; one parameter says how many, 1 or more. */
  String tail(String cell);

  /** The sum, null over no values: exact and a decimal, unless the cells are doubles. */
  String sum(Column column, String cell);

  /** The statements of a script. */
  List<ScriptStatement> split(String script);

  /** A statement that, first in a transaction, makes sure it can go on to write. */
  String beginWriting();

  GranaryException translate(SQLException failure);

  /** Whether an aggregation that failed in this way had a sum too large for its type. */
  default boolean isOverflow(BadInputException failure) {
    return false;
  }

  /** Whether the engine may have rolled the transaction back by itself. */
  boolean endsTransaction(SQLException failure);
}
