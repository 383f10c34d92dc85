package dev.granary.internal.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.AbstractIterator;
import com.google.common.io.FileBackedOutputStream;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Resources;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows of one shape, set aside in memory or, if there are many, in a temporary file. */
final class RowSpool extends AbstractIterator<Row> {
  private static final int MEMORY_BYTES = 1 << 20;
  private static final int NULL = -1;
  private static final List<ColumnType> TYPES = List.of(ColumnType.values());
  private static final List<Class<?>> CLASSES =
      TYPES.stream().<Class<?>>map(ColumnType::javaType).toList();

  private final FileBackedOutputStream buffer = new FileBackedOutputStream(MEMORY_BYTES);
  private @Nullable DataInputStream input;
  private Row.Shape shape = Row.Shape.of();
  private long left;

  private RowSpool() {}

  static Stream<Row> copyOf(Iterator<Row> rows) {
    RowSpool spool = new RowSpool();
    try {
      spool.fill(rows);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, spool::discard);
      throw failure;
    }
    return Resources.stream(spool, spool::discard);
  }

  private void fill(Iterator<Row> rows) {
    try (DataOutputStream output = new DataOutputStream(new BufferedOutputStream(buffer))) {
      while (rows.hasNext()) {
        Row row = rows.next();
        shape = row.shape();
        left++;
        for (int index = 0; index < shape.columns().size(); index++) {
          write(output, row.get(index));
        }
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("write a temporary file", failure);
    }
  }

  private static void write(DataOutputStream output, @Nullable Object value) throws IOException {
    if (value == null) {
      output.writeByte(NULL);
      return;
    }
    int type = CLASSES.indexOf(value.getClass());
    byte[] text = TYPES.get(type).format(value).getBytes(UTF_8);
    output.writeByte(type);
    output.writeInt(text.length);
    output.write(text);
  }

  @Override
  protected @Nullable Row computeNext() {
    if (left-- == 0) {
      return endOfData();
    }
    try {
      if (input == null) {
        input = new DataInputStream(new BufferedInputStream(buffer.asByteSource().openStream()));
      }
      @Nullable Object[] values = new Object[shape.columns().size()];
      for (int index = 0; index < values.length; index++) {
        int type = input.readByte();
        if (type != NULL) {
          values[index] =
              TYPES.get(type).parse(new String(input.readNBytes(input.readInt()), UTF_8));
        }
      }
      return shape.row(values);
    } catch (IOException failure) {
      throw DurableFiles.translate("read a temporary file", failure);
    }
  }

  private void discard() {
    try {
      if (input != null) {
        input.close();
      }
      buffer.reset();
    } catch (IOException failure) {
      throw DurableFiles.translate("delete a temporary file", failure);
    }
  }
}
