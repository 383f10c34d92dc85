package dev.granary.files.internal.load;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.schema.Column;
import dev.granary.value.Row;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** One pass that gives some of a screened source's columns as rows of a table. */
final class RowPass implements Iterator<Row>, AutoCloseable {
  private final Source source;
  private final long expected;
  private final Records records;
  private final Row.Shape shape;
  private final List<Column> columns;
  private final List<Field> fields;
  private final BitSet rejected;
  private int index = -1;
  private boolean lookedAhead;
  private boolean more;

  RowPass(SourceProfile survey, List<Column> columns, BitSet rejected) {
    this.source = survey.source();
    this.expected = survey.rows();
    this.columns = columns;
    this.rejected = rejected;
    this.shape = Row.Shape.of(columns.stream().map(Column::name).toList());
    this.fields = shape.columns().stream().map(survey::field).toList();
    this.records = source.open();
  }

  /** Returns the records, positioned on the row that was read last. */
  Records records() {
    return records;
  }

  /** That row's number among all of the source's, from 0. */
  int index() {
    return index;
  }

  /** The row without the members that its JSON object leaves out. */
  Row withoutAbsent(Row row) {
    Map<String, @Nullable Object> given = null;
    for (int column = 0; column < fields.size(); column++) {
      if (row.get(column) == null && fields.get(column).isAbsent(records)) {
        given = given == null ? new LinkedHashMap<>(row.asMap()) : given;
        given.remove(columns.get(column).name());
      }
    }
    return given == null ? row : Row.from(given);
  }

  @Override
  public boolean hasNext() {
    while (!lookedAhead) {
      more = records.next();
      index++;
      lookedAhead = !more || !rejected.get(index);
    }
    if (more ? records.flaw() != null : index != expected) {
      throw new BadInputException(source.origin() + " changed while it was read. Import it again.");
    }
    return more;
  }

  @Override
  public Row next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    lookedAhead = false;
    @Nullable Object[] values = new Object[fields.size()];
    for (int column = 0; column < values.length; column++) {
      Field field = fields.get(column);
      try {
        values[column] = field.value(records, columns.get(column).type());
      } catch (GranaryException misfit) {
        throw new BadInputException(
            source.message(field.refusal(records, misfit), records.position()), misfit);
      }
    }
    return shape.row(values);
  }

  @Override
  public void close() {
    records.close();
  }
}
