package dev.granary.internal;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import com.google.common.base.Defaults;
import dev.granary.error.BadInputException;
import dev.granary.value.Json;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Converts between JSON and an application's classes. Loaded only when such a class turns up. */
public final class JsonBinding {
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

  private static final ObjectMapper EVOLVING =
      MAPPER
          .copy()
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .registerModule(
              new SimpleModule("absent primitives")
                  .setDeserializerModifier(
                      new BeanDeserializerModifier() {
                        private static final long serialVersionUID = 1;

                        @Override
                        public JsonDeserializer<?> modifyDeserializer(
                            DeserializationConfig config,
                            BeanDescription type,
                            JsonDeserializer<?> usual) {
                          return type.getBeanClass().isPrimitive()
                              ? new ZeroIfAbsent(usual)
                              : usual;
                        }
                      }));

  private JsonBinding() {}

  public static String write(Object value) {
    try {
      return MAPPER.writeValueAsString(value);
    } catch (JsonProcessingException failure) {
      throw new BadInputException(
          "A " + value.getClass().getName() + " cannot be written as JSON.", failure);
    }
  }

  @SuppressWarnings("TypeParameterUnusedInFormals") // Json's own methods state the result's type.
  public static <T> @Nullable T read(String text, Type type) {
    try {
      return MAPPER.readValue(text, MAPPER.constructType(type));
    } catch (JsonProcessingException failure) {
      throw new BadInputException("The JSON does not fit " + type.getTypeName() + ".", failure);
    }
  }

  /**
   * As {@link #read}, for a class that may have gained or lost members since. {@code misfit} is
   * given the path of the member at fault.
   */
  public static @Nullable Object readEvolved(
      String text, Type type, Function<String, RuntimeException> misfit) {
    try {
      return EVOLVING.readValue(text, EVOLVING.constructType(type));
    } catch (JsonProcessingException failure) {
      throw misfit.apply(
          failure instanceof JsonMappingException mapping
              ? mapping.getPath().stream()
                  .map(
                      step ->
                          step.getFieldName() == null
                              ? Integer.toString(step.getIndex())
                              : step.getFieldName())
                  .collect(Collectors.joining("."))
              : "");
    }
  }

  /** A primitive that is absent is zero, while one that is null stays an error. */
  private static final class ZeroIfAbsent extends DelegatingDeserializer {
    private static final long serialVersionUID = 1;

    ZeroIfAbsent(JsonDeserializer<?> usual) {
      super(usual);
    }

    @Override
    protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> usual) {
      return new ZeroIfAbsent(usual);
    }

    @Override
    public @Nullable Object getAbsentValue(DeserializationContext context) {
      return Defaults.defaultValue(handledType());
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
