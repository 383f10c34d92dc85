package dev.granary.cli.internal.output;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Collection;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Rows as JSON objects, one a line. Decimals, and longs that a double would round, are strings. */
final class JsonPrinter {
  private static final long LARGEST_NUMBER = 1L << 53;
  private static final JsonFactory FACTORY =
      new JsonFactoryBuilder()
          .rootValueSeparator("")
          .characterEscapes(new ControlEscapes())
          .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
          .disable(StreamWriteFeature.AUTO_CLOSE_CONTENT)
          .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
          .build();

  private JsonPrinter() {}

  static void print(Writer writer, Iterator<Row> rows, boolean asArray) throws IOException {
    try (JsonGenerator json = FACTORY.createGenerator(writer)) {
      boolean any = rows.hasNext();
      if (asArray) {
        json.writeRaw(any ? "[\n" : "[");
      }
      while (rows.hasNext()) {
        write(json, rows.next());
        json.writeRaw(asArray && rows.hasNext() ? ",\n" : "\n");
      }
      if (asArray) {
        json.writeRaw("]\n");
      }
    }
  }

  static String text(Row row) {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = FACTORY.createGenerator(text)) {
      write(json, row);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return text.toString();
  }

  private static void write(JsonGenerator json, @Nullable Object value) throws IOException {
    if (value == null) {
      json.writeNull();
    } else if (value instanceof String text) {
      json.writeString(text);
    } else if (value instanceof Long whole && whole >= -LARGEST_NUMBER && whole <= LARGEST_NUMBER) {
      json.writeNumber(whole);
    } else if (value instanceof Double number) {
      json.writeNumber(number);
    } else if (value instanceof Boolean flag) {
      json.writeBoolean(flag);
    } else if (value instanceof Json nested) {
      // Canonical JSON can hold a control character only inside a string, where an escape is valid.
      json.writeRawValue(Display.oneLine(nested.text()));
    } else if (value instanceof Row row) {
      json.writeStartObject();
      for (int column = 0; column < row.columns().size(); column++) {
        json.writeFieldName(row.columns().get(column));
        write(json, row.get(column));
      }
      json.writeEndObject();
    } else if (value instanceof Collection<?> items) {
      json.writeStartArray();
      for (Object item : items) {
        write(json, item);
      }
      json.writeEndArray();
    } else {
      json.writeString(Display.text(value));
    }
  }

  /** JSON asks for escapes only below the space, but terminals act on more than those. */
  private static final class ControlEscapes extends CharacterEscapes {
    private static final long serialVersionUID = 1;
    private static final int DELETE = 0x7f;

    @Override
    public int[] getEscapeCodesForAscii() {
      int[] codes = standardAsciiEscapesForJSON();
      codes[DELETE] = ESCAPE_STANDARD;
      return codes;
    }

    @Override
    public @Nullable SerializableString getEscapeSequence(int point) {
      return Display.isControl(point) ? new SerializedString("\\u%04x".formatted(point)) : null;
    }
  }

  static String indented(Json value) {
    StringWriter text = new StringWriter();
    try (JsonParser parser = FACTORY.createParser(value.text());
        JsonGenerator json = FACTORY.createGenerator(text).useDefaultPrettyPrinter()) {
      while (parser.nextToken() != null) {
        json.copyCurrentEventExact(parser);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return text.toString();
  }
}
