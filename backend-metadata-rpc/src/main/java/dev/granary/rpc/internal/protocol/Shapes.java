package dev.granary.rpc.internal.protocol;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigObject;
import dev.granary.rpc.internal.function.JsonNodes;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The JSON Schemas of parameters and results. Only a parameter's outer type is checked here; the
 * functions check what is inside. Immutable.
 */
public final class Shapes {
  private static final String LIST = "[]";

  private final ConfigObject named =
      ConfigFactory.parseResources(Shapes.class, "shapes.conf").resolve().root();
  private final Map<String, List<String>> types = new ConcurrentHashMap<>();

  boolean fits(String shape, JsonNode value) {
    String type =
        value.isIntegralNumber() && value.canConvertToLong()
            ? "integer"
            : value.getNodeType().name().toLowerCase(Locale.ROOT);
    return types(shape).contains(type) || (value.isNumber() && types(shape).contains("number"));
  }

  List<String> types(String shape) {
    return types.computeIfAbsent(
        shape,
        absent -> {
          JsonNode type =
              (named.containsKey(shape) ? definition(shape) : schema(shape)).path("type");
          return type.isArray()
              ? type.valueStream().map(JsonNode::asText).toList()
              : List.of(type.asText());
        });
  }

  ObjectNode schema(String shape) {
    if (shape.endsWith(LIST)) {
      return JsonNodes.object()
          .put("type", "array")
          .set("items", schema(shape.substring(0, shape.length() - LIST.length())));
    }
    if (named.containsKey(shape)) {
      return JsonNodes.object().put("$ref", "#/components/schemas/" + shape);
    }
    ObjectNode schema = JsonNodes.object();
    List<String> alternatives =
        Splitter.on('|')
            .splitToList(shape.replace("any", "string|number|boolean|object|array|null"));
    if (alternatives.size() == 1) {
      return schema.put("type", shape);
    }
    alternatives.forEach(schema.putArray("type")::add);
    return schema;
  }

  ObjectNode definitions() {
    ObjectNode all = JsonNodes.object();
    named.keySet().stream().sorted().forEach(name -> all.set(name, definition(name)));
    return all;
  }

  private ObjectNode definition(String name) {
    Config shape = named.toConfig().getConfig(name);
    ObjectNode schema =
        schema(shape.hasPath("type") ? shape.getString("type") : "object")
            .put("description", shape.getString("about"));
    for (String line :
        shape.hasPath("members") ? shape.getStringList("members") : List.<String>of()) {
      List<String> parts = Splitter.on(' ').limit(3).splitToList(line);
      String member = parts.get(0).replace("!", "");
      ObjectNode property = schema(parts.get(1));
      schema
          .withObjectProperty("properties")
          .set(member, parts.size() > 2 ? property.put("description", parts.get(2)) : property);
      if (parts.get(0).endsWith("!")) {
        schema.withArrayProperty("required").add(member);
      }
    }
    return schema;
  }
}
