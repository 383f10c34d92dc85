package dev.granary;

import java.util.Set;

/**
 * An extra that some backends offer beyond the common API.
 *
 * @param extensions the types that {@link Storage#extension} gives for it
 */
public record Capability(String name, Set<Class<?>> extensions) {
  public Capability {
    extensions = Set.copyOf(extensions);
  }

  public static Capability of(String name, Class<?>... extensions) {
    return new Capability(name, Set.of(extensions));
  }
}
