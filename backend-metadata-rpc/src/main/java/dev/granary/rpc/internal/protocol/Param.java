package dev.granary.rpc.internal.protocol;

/**
 * A parameter of a method.
 *
 * @param shape a JSON type, the name of a schema in {@code shapes.conf}, or either with {@code []}
 *     after it
 */
public record Param(String name, String shape, boolean required, String description) {
  public static Param required(String name, String shape, String description) {
    return new Param(name, shape, true, description);
  }

  public static Param optional(String name, String shape, String description) {
    return new Param(name, shape, false, description);
  }

  public Param optional() {
    return optional(name, shape, description);
  }
}
