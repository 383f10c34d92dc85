package dev.granary.error;

import dev.granary.value.Key;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A write or a schema change would break a rule of a table. */
public final class ConstraintViolationException extends GranaryException {
  private static final long serialVersionUID = 1;

  /**
   * The kind of rule. Of several that one row breaks, the first in this order is reported, but a
   * check comes right after a required column.
   */
  public enum Kind {
    /** A required column, or a key column that is not generated, has no value. */
    REQUIRED,
    /** Another row has the same key. */
    KEY,
    /** Another row has the same values in a unique index. */
    UNIQUE,
    /** A reference points at nothing. The table and columns are those that refer. */
    REFERENCE,
    /** A check, or a trigger made with SQL, refused the row. */
    CHECK
  }

  private final String rule;
  private final Kind kind;
  private final String table;
  private final transient List<String> columns;
  private final transient @Nullable Key values;
  private final long position;

  public ConstraintViolationException(
      Kind kind, String table, List<String> columns, String message) {
    this(kind, table, columns, message, null, 0);
  }

  private ConstraintViolationException(
      Kind kind,
      String table,
      List<String> columns,
      String message,
      @Nullable Key values,
      long position) {
    super(position == 0 ? message : "Row " + position + ": " + message, null);
    this.rule = message;
    this.kind = kind;
    this.table = table;
    this.columns = List.copyOf(columns);
    this.values = values;
    this.position = position;
  }

  public Kind kind() {
    return kind;
  }

  public String table() {
    return table;
  }

  /** The columns of the rule; empty for a {@link Kind#CHECK}. */
  public List<String> columns() {
    return columns;
  }

  /** The offending values of {@link #columns}, where the backend knows them. */
  public Optional<Key> values() {
    return Optional.ofNullable(values);
  }

  /** Which row of a bulk write broke the rule, counted from 1, where the backend knows it. */
  public OptionalLong position() {
    return position == 0 ? OptionalLong.empty() : OptionalLong.of(position);
  }

  /** Returns a copy that knows the offending values. They stay out of the message. */
  public ConstraintViolationException withValues(Key offending) {
    return new ConstraintViolationException(kind, table, columns, rule, offending, position);
  }

  /** Returns a copy that knows its row's place in a bulk write. */
  public ConstraintViolationException atPosition(long row) {
    return new ConstraintViolationException(kind, table, columns, rule, values, row);
  }
}
