package dev.granary.rpc.internal.function;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.granary.error.CorruptException;
import java.util.List;

/** JSON trees whose numbers stay exact. */
public final class JsonNodes {
  private static final ObjectMapper TRUSTING =
      mapper(
          JsonFactory.builder()
              .streamReadConstraints(
                  StreamReadConstraints.builder()
                      .maxStringLength(Integer.MAX_VALUE)
                      .maxNumberLength(Integer.MAX_VALUE)
                      .build())
              .build());

  private JsonNodes() {}

  public static ObjectMapper mapper(JsonFactory factory) {
    return JsonMapper.builder(factory)
        .enable(
            DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS,
            DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
        .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
        .build();
  }

  public static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  public static ArrayNode array() {
    return JsonNodeFactory.instance.arrayNode();
  }

  /** Reads what Granary or its functions wrote. */
  public static JsonNode parse(String json) {
    try {
      return TRUSTING.readTree(json);
    } catch (JsonProcessingException damaged) {
      throw new CorruptException(
          "Stored JSON is damaged. Restore the service database from a backup.", damaged);
    }
  }

  /** JSON that goes to the client as the database wrote it. */
  public static JsonNode raw(String json) {
    return JsonNodeFactory.instance.rawValueNode(new RawValue(json));
  }

  public static JsonNode none() {
    return NullNode.getInstance();
  }

  public static JsonNode of(String text) {
    return JsonNodeFactory.instance.textNode(text);
  }

  public static JsonNode of(long number) {
    return JsonNodeFactory.instance.numberNode(number);
  }

  public static List<ObjectNode> objects(JsonNode array) {
    return array.valueStream().map(ObjectNode.class::cast).toList();
  }

  public static ObjectNode table(JsonNode schema, String name) {
    return object().put("name", name).set("schema", schema);
  }
}
