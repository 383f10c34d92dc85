package dev.granary.internal.query;

import dev.granary.Route;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** What a derived column holds. A condition is only ever tested for being true. */
public sealed interface Term {
  ColumnType type();

  <R> R accept(Visitor<R> visitor);

  /** A reference, with the table at its far end and the route to that. */
  record Step(Reference reference, Table table, Route route) {}

  /** A column of the row itself or, along a path, of a parent. */
  record Cell(List<Step> path, Column column) implements Term {
    @Override
    public ColumnType type() {
      return column.type();
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.cell(this);
    }
  }

  /** A number. */
  record Constant(ColumnType type, Object value) implements Term {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.constant(this);
    }
  }

  /** A text with its case folded. */
  record Folded(Cell text) implements Term {
    @Override
    public ColumnType type() {
      return ColumnType.TEXT;
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.folded(this);
    }
  }

  /**
   * The text, decimal or boolean at a place, and null if it holds none. The type JSON stands for
   * any value but null.
   */
  record JsonValue(Cell json, List<Object> steps, ColumnType type) implements Term {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.jsonValue(this);
    }
  }

  /** Whether a place holds an array with an item. It is a condition. */
  record JsonContains(Cell json, List<Object> steps, Json item) implements Term {
    @Override
    public ColumnType type() {
      return ColumnType.BOOLEAN;
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.jsonContains(this);
    }
  }

  /** The first day of the period that a time is in. */
  record Period(Cell time, ChronoUnit unit, ZoneId zone) implements Term {
    @Override
    public ColumnType type() {
      return ColumnType.DATE;
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.period(this);
    }
  }

  /** It is computed as decimals or as doubles. */
  record Arithmetic(Term left, Expression.Operator operator, Term right, ColumnType type)
      implements Term {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.arithmetic(this);
    }
  }

  /** Whether some child matches a filter. It is a condition. */
  record Exists(Step children, DerivedTable table, Filter filter) implements Term {
    @Override
    public ColumnType type() {
      return ColumnType.BOOLEAN;
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.exists(this);
    }
  }

  /** One method for each kind of term, so that every engine must handle a new one. */
  interface Visitor<R> {
    R cell(Cell term);

    R constant(Constant term);

    R folded(Folded term);

    R jsonValue(JsonValue term);

    R jsonContains(JsonContains term);

    R period(Period term);

    R arithmetic(Arithmetic term);

    R exists(Exists term);
  }
}
