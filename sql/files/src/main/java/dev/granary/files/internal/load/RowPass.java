package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.infer.Conversion;
import dev.granary.files.internal.read.Cell;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.schema.Column;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** One pass that gives some of a source's columns as rows of a table. */
final class RowPass implements Iterator<Row>, AutoCloseable {
  private final Source source;
  private final Records records;
  private final Row.Shape shape;
  private final List<Column> columns;
  private final int[] positions;
  private boolean lookedAhead;
  private boolean more;

  RowPass(Survey survey, List<Column> columns) {
    this.source = survey.source();
    this.columns = columns;
    this.shape = Row.Shape.of(columns.stream().map(Column::name).toList());
    this.positions = shape.columns().stream().mapToInt(survey::position).toArray();
    this.records = source.open();
  }

  /** Where the row that was read last is. */
  String place() {
    return records.place();
  }

  /** The row without the members that its JSON object leaves out. */
  Row withoutAbsent(Row row) {
    Map<String, @Nullable Object> given = null;
    for (int index = 0; index < positions.length; index++) {
      if (row.get(index) == null && Cell.ABSENT.equals(records.cell(positions[index]))) {
        given = given == null ? new LinkedHashMap<>(row.asMap()) : given;
        given.remove(columns.get(index).name());
      }
    }
    return given == null ? row : Row.from(given);
  }

  @Override
  public boolean hasNext() {
    if (!lookedAhead) {
      more = records.next();
      lookedAhead = true;
    }
    return more;
  }

  @Override
  public Row next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    lookedAhead = false;
    @Nullable Object[] values = new Object[positions.length];
    for (int index = 0; index < values.length; index++) {
      Cell cell = records.cell(positions[index]);
      Column column = columns.get(index);
      try {
        values[index] = Conversion.toValue(cell, column.type());
      } catch (GranaryException misfit) {
        throw source.fault(
            place() + ", column " + quote(column.name()), Conversion.refusal(cell, misfit));
      }
    }
    return shape.row(values);
  }

  @Override
  public void close() {
    records.close();
  }
}
