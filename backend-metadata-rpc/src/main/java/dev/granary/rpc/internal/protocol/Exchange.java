package dev.granary.rpc.internal.protocol;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.settings.RpcSettings;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Turns the body of a request into the body of its reply. The calls of a batch run in order, each
 * by itself. Thread-safe.
 */
public final class Exchange {
  private static final String VERSION = "2.0";

  /** Runs calls for one client. */
  @FunctionalInterface
  public interface Methods {
    /** The parameters are an array or an object. */
    JsonNode call(String method, JsonNode params);
  }

  /** What to send back. The body is empty if there were only notifications. */
  public record Reply(ByteBuffer body, boolean needsSignIn) {}

  private final RpcSettings.Sizes sizes;
  private final ObjectMapper mapper;

  public Exchange(RpcSettings.Sizes sizes) {
    this.sizes = sizes;
    this.mapper =
        JsonNodes.mapper(
            JsonFactory.builder()
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .streamReadConstraints(
                    StreamReadConstraints.builder()
                        .maxNestingDepth(sizes.nesting())
                        .maxStringLength(sizes.body())
                        .maxNumberLength(2 * Limits.DECIMAL_DIGITS + 2)
                        .build())
                .build());
  }

  public Reply answer(byte[] body, Methods methods) {
    JsonNode requests;
    try {
      requests = parse(body);
    } catch (ProtocolError refusal) {
      return new Reply(failure(refusal), false);
    }
    boolean batch = requests.isArray() && !requests.isEmpty();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    AtomicBoolean needsSignIn = new AtomicBoolean();
    Methods watched =
        (method, params) -> {
          if (out.size() > sizes.reply()) {
            throw new LimitExceededException(
                "The batch's reply has reached metadata-rpc.max-reply, so this call did not run.");
          }
          try {
            return methods.call(method, params);
          } catch (ProtocolError refusal) {
            needsSignIn.compareAndSet(false, ProtocolError.codeOf(refusal) == Code.NOT_SIGNED_IN);
            throw refusal;
          }
        };
    for (JsonNode request : batch ? requests : List.of(requests)) {
      respond(request, watched)
          .ifPresent(
              response -> {
                if (batch) {
                  out.write(out.size() == 0 ? '[' : ',');
                }
                out.writeBytes(bytes(response));
              });
    }
    if (batch && out.size() > 0) {
      out.write(']');
    }
    return new Reply(ByteBuffer.wrap(out.toByteArray()), needsSignIn.get());
  }

  /** The reply to a request whose id is not known. */
  public ByteBuffer failure(Throwable failure) {
    return ByteBuffer.wrap(
        bytes(response(JsonNodes.none(), "error", ProtocolError.error(failure))));
  }

  private JsonNode parse(byte[] body) {
    JsonNode requests;
    try {
      requests = mapper.readTree(body);
    } catch (StreamConstraintsException | NumberFormatException tooMuch) {
      throw new ProtocolError(
          Code.LIMIT_EXCEEDED,
          "The JSON nests deeper than metadata-rpc.max-nesting (%s), or has a name or number that is too long."
              .formatted(sizes.nesting()));
    } catch (IOException wrong) {
      JsonLocation location =
          wrong instanceof JsonProcessingException syntax ? syntax.getLocation() : null;
      throw new ProtocolError(
          Code.PARSE_ERROR,
          "Send one JSON value in UTF-8, with no member named twice."
              + (location == null
                  ? ""
                  : " See line %s, column %s."
                      .formatted(location.getLineNr(), location.getColumnNr())));
    }
    if (requests.isMissingNode()) {
      throw new ProtocolError(Code.PARSE_ERROR, "The body is empty.");
    }
    if (requests.isArray() && requests.size() > sizes.batch()) {
      throw new ProtocolError(
          Code.LIMIT_EXCEEDED,
          "The batch has more calls than metadata-rpc.max-batch (%s). None of them ran."
              .formatted(sizes.batch()));
    }
    return requests;
  }

  private static Optional<JsonNode> respond(JsonNode request, Methods methods) {
    JsonNode id = request.path("id");
    JsonNode params = request.has("params") ? request.get("params") : JsonNodes.array();
    boolean idFits = id.isTextual() || id.isNumber() || id.isNull();
    if (!VERSION.equals(request.path("jsonrpc").textValue())
        || !request.path("method").isTextual()
        || !params.isContainerNode()
        || !(idFits || id.isMissingNode())) {
      return Optional.of(
          response(
              idFits ? id : JsonNodes.none(),
              "error",
              Code.INVALID_REQUEST.error(
                  "A request is an object with \"jsonrpc\": \"2.0\", a method's name, any params as"
                      + " an array or object, and any id as a string or number.")));
    }
    JsonNode response;
    try {
      response = response(id, "result", methods.call(request.get("method").asText(), params));
    } catch (RuntimeException failure) {
      response = response(id, "error", ProtocolError.error(failure));
    }
    return id.isMissingNode() ? Optional.empty() : Optional.of(response);
  }

  private static JsonNode response(JsonNode id, String member, JsonNode value) {
    ObjectNode response = JsonNodes.object().put("jsonrpc", VERSION);
    response.set(member, value);
    return response.set("id", id);
  }

  private byte[] bytes(JsonNode response) {
    try {
      return mapper.writeValueAsBytes(response);
    } catch (JsonProcessingException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
