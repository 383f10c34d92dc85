package dev.granary;

import java.util.Map;
import java.util.function.DoubleSupplier;

/**
 * A figure of an open store that can be read at any time, from {@link Storage#gauges}.
 *
 * @param labels tell the gauges of one name apart
 * @param value gives NaN while it is not known. It may ask a server, and may throw.
 */
public record Gauge(String name, Map<String, String> labels, DoubleSupplier value) {
  public Gauge {
    labels = Map.copyOf(labels);
  }
}
