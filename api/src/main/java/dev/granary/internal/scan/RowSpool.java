package dev.granary.internal.scan;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.AbstractIterator;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Resources;
import dev.granary.internal.Scratch;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows, with their linked rows, set aside in memory or, if there are many, in a temporary file. */
public final class RowSpool extends AbstractIterator<Row> {
  private static final int MEMORY_BYTES = 1 << 20;
  private static final int NULL = -1;
  private static final int ROW = -2;
  private static final int LIST = -3;
  private static final List<ColumnType> TYPES = List.of(ColumnType.values());
  private static final List<Class<?>> CLASSES =
      TYPES.stream().<Class<?>>map(ColumnType::javaType).toList();

  private ByteArrayOutputStream memory = new ByteArrayOutputStream();
  private final List<Row.Shape> shapes = new ArrayList<>();
  private @Nullable DataInputStream input;

  private @Nullable FileChannel file;
  private long left;

  private RowSpool() {}

  /** Reads the rows to their end. The caller closes the result. */
  public static Stream<Row> copyOf(Iterator<Row> rows) {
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
    try (DataOutputStream output = new DataOutputStream(memory)) {
      while (rows.hasNext()) {
        write(output, rows.next());
        left++;
        if (memory.size() > MEMORY_BYTES) {
          spill();
        }
      }
      if (file != null) {
        spill();
        memory = new ByteArrayOutputStream(0);
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("write a temporary file", failure);
    }
  }

  private void spill() throws IOException {
    file = file == null ? Scratch.open() : file;
    memory.writeTo(Channels.newOutputStream(file));
    memory.reset();
  }

  private void write(DataOutputStream output, @Nullable Object value) throws IOException {
    if (value == null) {
      output.writeByte(NULL);
    } else if (value instanceof Row row) {
      if (!shapes.contains(row.shape())) {
        shapes.add(row.shape());
      }
      output.writeByte(ROW);
      output.writeInt(shapes.indexOf(row.shape()));
      for (int index = 0; index < row.columns().size(); index++) {
        write(output, row.get(index));
      }
    } else if (value instanceof List<?> rows) {
      output.writeByte(LIST);
      output.writeInt(rows.size());
      for (Object row : rows) {
        write(output, row);
      }
    } else {
      int type = CLASSES.indexOf(value.getClass());
      byte[] text = TYPES.get(type).format(value).getBytes(UTF_8);
      output.writeByte(type);
      output.writeInt(text.length);
      output.write(text);
    }
  }

  @Override
  protected @Nullable Row computeNext() {
    if (left-- == 0) {
      return endOfData();
    }
    try {
      if (input == null) {
        input =
            new DataInputStream(
                file == null
                    ? new ByteArrayInputStream(memory.toByteArray())
                    : new BufferedInputStream(Channels.newInputStream(file.position(0))));
        memory = new ByteArrayOutputStream(0);
      }
      return (Row) read(input);
    } catch (IOException failure) {
      throw DurableFiles.translate("read a temporary file", failure);
    }
  }

  private @Nullable Object read(DataInputStream source) throws IOException {
    int type = source.readByte();
    return switch (type) {
      case NULL -> null;
      case ROW -> {
        Row.Shape shape = shapes.get(source.readInt());
        yield shape.row(read(source, shape.columns().size()));
      }
      case LIST -> List.of(read(source, source.readInt()));
      default -> TYPES.get(type).parse(new String(source.readNBytes(source.readInt()), UTF_8));
    };
  }

  private @Nullable Object[] read(DataInputStream source, int count) throws IOException {
    @Nullable Object[] values = new Object[count];
    for (int index = 0; index < count; index++) {
      values[index] = read(source);
    }
    return values;
  }

  private void discard() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("delete a temporary file", failure);
    }
  }
}
