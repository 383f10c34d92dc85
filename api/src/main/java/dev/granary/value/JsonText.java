package dev.granary.value;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.JsonBinding;
import dev.granary.internal.Limits;
import dev.granary.internal.Text;
import dev.granary.internal.Values;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes canonical JSON with Jackson's streaming API, which starts far faster than its
 * mapper.
 */
final class JsonText {
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(Limits.JSON_DEPTH)
                  .maxStringLength(Limits.VALUE_LENGTH)
                  .maxNameLength(Limits.VALUE_LENGTH)
                  .maxNumberLength(2 * Limits.DECIMAL_DIGITS + 2)
                  .build())
          .streamWriteConstraints(
              StreamWriteConstraints.builder().maxNestingDepth(Limits.JSON_DEPTH).build())
          .build();

  private JsonText() {}

  static @Nullable Object read(String text) {
    try (JsonParser parser = FACTORY.createParser(text)) {
      parser.nextToken();
      Object value = read(parser);
      if (parser.nextToken() != null) {
        throw new JsonParseException(parser, "more than one value");
      }
      return value;
    } catch (IOException | NumberFormatException failure) {
      throw refusal(failure);
    }
  }

  private static @Nullable Object read(JsonParser parser) throws IOException {
    JsonToken token = parser.currentToken();
    if (token == JsonToken.START_OBJECT) {
      Map<String, @Nullable Object> members = new LinkedHashMap<>();
      while (parser.nextToken() != JsonToken.END_OBJECT) {
        String name = parser.currentName();
        parser.nextToken();
        members.put(name, read(parser));
      }
      return members;
    }
    if (token == JsonToken.START_ARRAY) {
      List<@Nullable Object> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        items.add(read(parser));
      }
      return items;
    }
    if (token == null) {
      throw new JsonParseException(parser, "no value");
    }
    if (token.isNumeric()) {
      return parser.getDecimalValue();
    }
    if (token.isBoolean()) {
      return parser.getBooleanValue();
    }
    return token == JsonToken.VALUE_NULL ? null : parser.getText();
  }

  /** With {@code byValue}, numbers that are equal get the same spelling. */
  static String write(@Nullable Object value, boolean byValue) {
    StringWriter text = new StringWriter();
    try (JsonGenerator generator = FACTORY.createGenerator(text)) {
      write(generator, value, byValue);
    } catch (IOException failure) {
      throw refusal(failure);
    }
    return text.toString();
  }

  private static void write(JsonGenerator out, @Nullable Object value, boolean byValue)
      throws IOException {
    if (value == null) {
      out.writeNull();
    } else if (value instanceof String text) {
      out.writeString(storable(text));
    } else if (value instanceof Boolean flag) {
      out.writeBoolean(flag);
    } else if (value instanceof Number number) {
      BigDecimal exact = Values.plain(decimal(number));
      out.writeNumber((byValue ? exact.stripTrailingZeros() : exact).toPlainString());
    } else if (value instanceof Map<?, ?> map) {
      Map<String, @Nullable Object> sorted = new TreeMap<>(Text::compare);
      map.forEach((name, member) -> sorted.put(storable(String.valueOf(name)), member));
      out.writeStartObject();
      for (Map.Entry<String, @Nullable Object> member : sorted.entrySet()) {
        out.writeFieldName(member.getKey());
        write(out, member.getValue(), byValue);
      }
      out.writeEndObject();
    } else if (value instanceof Collection<?> items) {
      out.writeStartArray();
      for (Object item : items) {
        write(out, item, byValue);
      }
      out.writeEndArray();
    } else {
      write(
          out, read(value instanceof Json json ? json.text() : JsonBinding.write(value)), byValue);
    }
  }

  private static BigDecimal decimal(Number number) {
    try {
      return number instanceof BigDecimal exact ? exact : new BigDecimal(number.toString());
    } catch (NumberFormatException notFinite) {
      throw new BadInputException("JSON cannot hold NaN or an infinite number.");
    }
  }

  private static String storable(String text) {
    if (!Text.isStorable(text)) {
      throw new BadInputException("JSON text cannot hold a NUL or half a surrogate pair.");
    }
    return text;
  }

  /** Jackson's own message quotes the input, so only its position is passed on. */
  private static GranaryException refusal(Exception failure) {
    if (failure instanceof StreamConstraintsException || failure instanceof NumberFormatException) {
      return new LimitExceededException(
          "The JSON nests deeper than %s levels, or has a string or number that is too long."
              .formatted(Limits.JSON_DEPTH));
    }
    JsonLocation location =
        failure instanceof JsonProcessingException syntax ? syntax.getLocation() : null;
    return new BadInputException(
        "Not valid JSON"
            + (location == null
                ? ""
                : " at line " + location.getLineNr() + ", column " + location.getColumnNr())
            + ". Give one value, with text in double quotes and no member named twice.");
  }
}
