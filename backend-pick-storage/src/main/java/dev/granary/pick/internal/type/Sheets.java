package dev.granary.pick.internal.type;

import static dev.granary.internal.Names.quote;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Turns the rows of one type into sheets and back. A null cell has no member. */
public final class Sheets {
  private final Table table;
  private final List<String> fields;
  private final Row.Shape byField;

  Sheets(Table table, List<String> fields) {
    this.table = table;
    this.fields = fields;
    this.byField = Row.Shape.of(fields);
  }

  /** The row may have any of the table's columns. */
  public String text(Row row) {
    return JsonValues.text(out -> write(out, row, column -> true));
  }

  public void write(JsonGenerator out, Row row, Predicate<String> wanted) throws IOException {
    out.writeStartObject();
    List<String> columns = row.columns();
    for (int index = 0; index < columns.size(); index++) {
      Object value = row.get(index);
      if (value != null && wanted.test(columns.get(index))) {
        int at = table.shape().indexOf(columns.get(index));
        out.writeFieldName(fields.get(at));
        JsonValues.write(out, table.columns().get(at).type(), value);
      }
    }
    out.writeEndObject();
  }

  public Row read(String sheet) {
    try (JsonParser in = JsonValues.FACTORY.createParser(sheet)) {
      return read(in);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  /** Reads the next object as a whole row. Members of dropped columns are passed over. */
  public Row read(JsonParser in) {
    @Nullable Object[] values = new Object[fields.size()];
    try {
      if (in.nextToken() != JsonToken.START_OBJECT) {
        throw damaged();
      }
      for (String field = in.nextFieldName(); field != null; field = in.nextFieldName()) {
        int at = byField.indexOf(field);
        in.nextToken();
        if (at < 0) {
          in.skipChildren();
        } else {
          values[at] = JsonValues.read(in, table.columns().get(at).type());
        }
      }
    } catch (IOException | BadInputException | NumberFormatException wrong) {
      throw damaged();
    }
    return table.shape().row(values);
  }

  private CorruptException damaged() {
    return new CorruptException(
        "A sheet of table %s does not fit its columns. It was changed from outside."
            .formatted(quote(table.name())));
  }
}
