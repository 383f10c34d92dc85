package dev.granary.rpc.internal.protocol;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.rpc.internal.function.JsonNodes;
import java.util.Collection;

/** The document that {@code rpc.discover} returns. */
public final class OpenRpc {
  private OpenRpc() {}

  public static JsonNode document(Collection<Signature> signatures, Shapes shapes) {
    ObjectNode document = JsonNodes.object().put("openrpc", "1.3.2");
    document.putObject("info").put("title", "Granary").put("version", "0");
    document.putArray("servers").addObject().put("name", "this").put("url", "/api/v0/rpc/");
    ArrayNode methods = document.putArray("methods");
    for (Signature signature : signatures) {
      ObjectNode method =
          methods
              .addObject()
              .put("name", signature.name())
              .put("summary", signature.summary())
              .put("paramStructure", "either");
      ArrayNode params = method.putArray("params");
      for (Param param : signature.params()) {
        params
            .addObject()
            .put("name", param.name())
            .put("description", param.description())
            .put("required", param.required())
            .set("schema", shapes.schema(param.shape()));
      }
      method
          .putObject("result")
          .put("name", "result")
          .set("schema", shapes.schema(signature.result()));
    }
    ObjectNode components = document.putObject("components");
    components.set("schemas", shapes.definitions());
    ObjectNode errors = components.putObject("errors");
    for (Code code : Code.values()) {
      errors.putObject(code.kind()).put("code", code.number()).put("message", code.meaning());
    }
    return document;
  }
}
