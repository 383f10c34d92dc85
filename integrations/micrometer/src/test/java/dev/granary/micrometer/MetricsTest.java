package dev.granary.micrometer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.GranaryModule;
import dev.granary.Storage;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MetricsTest {
  @Test
  void callsAreTimedAndPoolsAreGauged(@TempDir Path folder) {
    MeterRegistry meters = new SimpleMeterRegistry();
    ObservationRegistry observations = ObservationRegistry.create();
    observations.observationConfig().observationHandler(new DefaultMeterObservationHandler(meters));
    try (Storage storage =
        Granary.open(
            ConfigFactory.parseMap(Map.of("granary.data-dir", folder.toString())),
            binder ->
                GranaryModule.addListener(binder)
                    .toInstance(new ObservingListener(observations)))) {
      new StorageMetrics("default", storage).bindTo(meters);
      storage.metadata().create(Table.of("t").column("id", ColumnType.TEXT).key("id"));
      storage.store().insert("t", Row.of("id", "secret"));
      assertThatThrownBy(() -> storage.store().insert("t", Row.of("id", "secret")))
          .isInstanceOf(ConstraintViolationException.class);

      for (String error : List.of("none", "ConstraintViolationException")) {
        assertThat(
                meters
                    .get(ObservingListener.NAME)
                    .tags(
                        "db.operation.name",
                        "insert",
                        "db.collection.name",
                        "t",
                        "granary.route",
                        "mutable",
                        "error.type",
                        error)
                    .timer()
                    .count())
            .isOne();
      }
      assertThat(meters.getMeters().stream().map(meter -> meter.getId().toString()))
          .noneMatch(id -> id.contains("secret"));
      var writers =
          meters
              .get("db.client.connection.count")
              .tags("db.client.connection.pool.name", "write", "db.client.connection.state", "used")
              .gauge();
      storage.store().transaction(transaction -> assertThat(writers.value()).isOne());
      assertThat(writers.value()).isZero();
    }
  }
}
