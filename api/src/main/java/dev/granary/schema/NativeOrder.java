package dev.granary.schema;

import java.util.List;

/**
 * How the engine compares the values of a column of a native type.
 *
 * @param type the type whose operators compare them, without a length or a domain around it; empty
 *     if it has none, so that the text forms are compared
 * @param labels those of an enum, in their order
 */
public record NativeOrder(String type, List<String> labels) {
  public NativeOrder {
    labels = List.copyOf(labels);
  }
}
