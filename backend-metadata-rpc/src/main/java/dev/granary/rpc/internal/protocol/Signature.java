package dev.granary.rpc.internal.protocol;

import static dev.granary.internal.Names.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.rpc.internal.function.JsonNodes;
import java.util.List;

/**
 * What a client knows of a method. Parameters are in their positional order, the required ones
 * first.
 */
public record Signature(String name, String summary, List<Param> params, String result) {
  /**
   * Checks the parameters of a call, and names them. An optional one that is null counts as absent.
   */
  public ObjectNode bind(JsonNode given, Shapes shapes) {
    List<String> names = params.stream().map(Param::name).toList();
    if (given.isArray() && given.size() > params.size()) {
      throw new BadInputException(
          "%s takes at most %s parameters: %s."
              .formatted(name, params.size(), String.join(", ", names)));
    }
    given
        .fieldNames()
        .forEachRemaining(
            member -> {
              if (!names.contains(member)) {
                throw new BadInputException(
                    "%s has no parameter %s. %s"
                        .formatted(name, quote(member), Names.suggest(member, names)));
              }
            });
    ObjectNode named = JsonNodes.object();
    for (int index = 0; index < params.size(); index++) {
      Param param = params.get(index);
      JsonNode value = given.isArray() ? given.path(index) : given.path(param.name());
      if (value.isMissingNode() || (value.isNull() && !shapes.fits(param.shape(), value))) {
        if (param.required()) {
          throw new BadInputException(
              "%s needs the parameter %s.".formatted(name, quote(param.name())));
        }
      } else if (!shapes.fits(param.shape(), value)) {
        throw new BadInputException(
            "Give the parameter %s as a JSON %s."
                .formatted(quote(param.name()), String.join(" or ", shapes.types(param.shape()))));
      } else if (!isStorable(value)) {
        throw new BadInputException(
            "The parameter %s holds a NUL or half a surrogate pair."
                .formatted(quote(param.name())));
      } else {
        named.set(param.name(), value);
      }
    }
    return named;
  }

  private static boolean isStorable(JsonNode value) {
    return value.isTextual()
        ? Text.isStorable(value.asText())
        : value.valueStream().allMatch(Signature::isStorable)
            && value.propertyStream().allMatch(member -> Text.isStorable(member.getKey()));
  }
}
