package org.example.logbook;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteStreams;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Some columns of a table as bytes: for each, the length of its text form and that text. */
record RowCodec(Table table, Row.Shape shape) {
  private static final int NULL = -1;

  /** The row may have more columns, and in any order. */
  byte[] encode(Row row) {
    ByteArrayDataOutput output = ByteStreams.newDataOutput();
    for (String column : shape.columns()) {
      Object value = row.get(column);
      if (value == null) {
        output.writeInt(NULL);
      } else {
        byte[] text = table.column(column).type().format(value).getBytes(UTF_8);
        output.writeInt(text.length);
        output.write(text);
      }
    }
    return output.toByteArray();
  }

  Row decode(byte[] bytes) {
    ByteBuffer input = ByteBuffer.wrap(bytes);
    @Nullable Object[] values = new Object[shape.columns().size()];
    for (int index = 0; index < values.length; index++) {
      int length = input.getInt();
      if (length != NULL) {
        ColumnType type = table.column(shape.columns().get(index)).type();
        values[index] = type.parse(new String(bytes, input.position(), length, UTF_8));
        input.position(input.position() + length);
      }
    }
    return shape.row(values);
  }
}
