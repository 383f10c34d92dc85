package dev.granary.internal.access;

import dev.granary.Gauge;
import java.util.List;

/**
 * A part of a store that has gauges. A backend's module adds it to the set binding of this type.
 */
@FunctionalInterface
public interface GaugeSource {
  List<Gauge> gauges();
}
