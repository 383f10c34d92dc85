package dev.granary.pick.internal.type;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.granary.internal.Limits;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;

/**
 * How values are spelled in sheets and documents. Longs, doubles, booleans and JSON are themselves;
 * all else is a string in its {@linkplain ColumnType#format text form}, as is the double -0.0,
 * which JSONB would lose.
 */
public final class JsonValues {
  /** Writes some JSON. */
  @FunctionalInterface
  public interface Writing {
    void to(JsonGenerator out) throws IOException;
  }

  /** Reads whatever the API lets be written. */
  public static final JsonFactory FACTORY = newFactory();

  private JsonValues() {}

  public static JsonFactory newFactory() {
    return JsonFactory.builder()
        .streamReadConstraints(
            StreamReadConstraints.builder()
                .maxStringLength(Integer.MAX_VALUE)
                .maxNameLength(Limits.VALUE_LENGTH)
                .maxNumberLength(3 * Limits.DECIMAL_DIGITS)
                .build())
        .build();
  }

  public static String text(Writing writing) {
    StringWriter text = new StringWriter();
    try (JsonGenerator out = FACTORY.createGenerator(text)) {
      writing.to(out);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return text.toString();
  }

  public static byte[] bytes(Writing writing) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(512);
    try (JsonGenerator out = FACTORY.createGenerator(bytes)) {
      writing.to(out);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return bytes.toByteArray();
  }

  public static void write(JsonGenerator out, ColumnType type, Object value) throws IOException {
    if (value instanceof Long whole) {
      out.writeNumber(whole);
    } else if (value instanceof Double number && !number.equals(-0.0)) {
      out.writeNumber(number);
    } else if (value instanceof Boolean flag) {
      out.writeBoolean(flag);
    } else if (value instanceof Json json) {
      out.writeRawValue(json.text());
    } else {
      out.writeString(type.format(value));
    }
  }

  /** Reads the value at the parser's current token. */
  public static Object read(JsonParser in, ColumnType type) throws IOException {
    return switch (type) {
      case LONG -> in.getLongValue();
      case BOOLEAN -> in.getBooleanValue();
      case DOUBLE -> Double.valueOf(in.getText());
      case JSON -> Json.parse(text(out -> out.copyCurrentStructureExact(in)));
      default -> type.parse(in.getText());
    };
  }
}
