package dev.granary.rpc.internal.protocol;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.rpc.internal.function.JsonNodes;
import java.util.Locale;

/** The error codes. They are part of the API, and never change their meaning. */
public enum Code {
  PARSE_ERROR(-32700, "Parse error", "The body is not JSON."),
  INVALID_REQUEST(-32600, "Invalid Request", "The JSON is no request."),
  METHOD_NOT_FOUND(-32601, "Method not found", "There is no such method."),
  INVALID_PARAMS(
      -32602,
      "Invalid params",
      "A parameter is missing or wrong, or PostgreSQL refused a value or a statement."),
  INTERNAL_ERROR(-32603, "Internal error", "A fault of the service."),
  NOT_SIGNED_IN(
      -32001, "Not signed in", "The credentials are missing or wrong. The HTTP status is 401."),
  THROTTLED(
      -32002,
      "Throttled",
      "Too many sign-ins have failed. The HTTP status is 429, with Retry-After."),
  PERMISSION_DENIED(-32003, "Permission denied", "PostgreSQL or the service forbids it."),
  NOT_FOUND(-32004, "Not found", "There is no such object or row."),
  CONSTRAINT_VIOLATED(
      -32005, "Constraint violated", "A key, reference, check or required column would be broken."),
  CONFLICT(-32006, "Conflict", "Other work got in the way. The call can be repeated."),
  READ_ONLY(-32007, "Read-only", "The database takes no writes."),
  UNSUPPORTED(-32008, "Unsupported", "The object cannot do this, such as a table without a key."),
  UNAVAILABLE(-32009, "Unavailable", "A database cannot be reached."),
  OUTCOME_UNKNOWN(-32010, "Outcome unknown", "The connection broke during the commit."),
  CORRUPT(-32011, "Corrupt", "Stored data is damaged."),
  LIMIT_EXCEEDED(-32012, "Limit exceeded", "A size or a time is above its limit."),
  BAD_CONFIGURATION(-32013, "Bad configuration", "The service or a database is set up wrongly.");

  private final int number;
  private final String title;
  private final String meaning;

  Code(int number, String title, String meaning) {
    this.number = number;
    this.title = title;
    this.meaning = meaning;
  }

  public int number() {
    return number;
  }

  /**
   * The error object of a reply. The specification's own codes have its words as their message, and
   * the particulars in {@code data}.
   */
  public ObjectNode error(String detail) {
    ObjectNode error =
        JsonNodes.object().put("code", number).put("message", number <= -32600 ? title : detail);
    error.putObject("data").put("kind", kind()).put("detail", detail);
    return error;
  }

  String kind() {
    return name().toLowerCase(Locale.ROOT);
  }

  String meaning() {
    return meaning;
  }
}
