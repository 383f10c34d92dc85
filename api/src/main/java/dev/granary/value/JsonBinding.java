package dev.granary.value;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import dev.granary.error.BadInputException;
import java.io.IOException;
import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** Converts between JSON and an application's classes. Loaded only when such a class turns up. */
final class JsonBinding {
  private static final ObjectMapper MAPPER =
      JsonMapper.builder()
          .addModules(
              new Jdk8Module(),
              new JavaTimeModule(),
              new SimpleModule()
                  .addSerializer(Json.class, new NestedWriter())
                  .addDeserializer(Json.class, new NestedReader()))
          .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .build();

  private JsonBinding() {}

  static String write(Object value) {
    try {
      return MAPPER.writeValueAsString(value);
    } catch (JsonProcessingException failure) {
      throw new BadInputException(
          "A " + value.getClass().getName() + " cannot be written as JSON.", failure);
    }
  }

  @SuppressWarnings("TypeParameterUnusedInFormals") // Json's own methods state the result's type.
  static <T> @Nullable T read(String text, Type type) {
    try {
      return MAPPER.readValue(text, MAPPER.constructType(type));
    } catch (JsonProcessingException failure) {
      throw new BadInputException("The JSON does not fit " + type.getTypeName() + ".", failure);
    }
  }

  private static final class NestedWriter extends JsonSerializer<Json> {
    @Override
    public void serialize(Json value, JsonGenerator out, SerializerProvider provider)
        throws IOException {
      out.writeRawValue(value.text());
    }
  }

  private static final class NestedReader extends JsonDeserializer<Json> {
    @Override
    public Json deserialize(JsonParser parser, DeserializationContext context) throws IOException {
      return Json.of(context.readValue(parser, Object.class));
    }
  }
}
