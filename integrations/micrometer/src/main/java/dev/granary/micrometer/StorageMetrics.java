package dev.granary.micrometer;

import dev.granary.Gauge;
import dev.granary.Storage;
import dev.granary.error.GranaryException;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.binder.MeterBinder;

/** Registers the {@linkplain Storage#gauges gauges} of a store. */
public final class StorageMetrics implements MeterBinder {
  private final String name;
  private final Storage storage;

  /** {@code name} becomes the label {@code db.namespace}. */
  public StorageMetrics(String name, Storage storage) {
    this.name = name;
    this.storage = storage;
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    for (Gauge gauge : storage.gauges()) {
      io.micrometer.core.instrument.Gauge.builder(gauge.name(), () -> read(gauge))
          .tag("db.namespace", name)
          .tags(
              gauge.labels().entrySet().stream()
                  .map(label -> Tag.of(label.getKey(), label.getValue()))
                  .toList())
          .register(registry);
    }
  }

  private static double read(Gauge gauge) {
    try {
      return gauge.value().getAsDouble();
    } catch (GranaryException unknown) {
      return Double.NaN;
    }
  }
}
