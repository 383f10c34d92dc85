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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetricsTest {
  @ParameterizedTest
  @CsvSource({"1ns, 1", "1h, 0"})
  void aSlowCallIsLoggedWithoutItsValues(String limit, int logged, @TempDir Path folder) {
    List<String> lines = new ArrayList<>();
    java.util.logging.Logger log = java.util.logging.Logger.getLogger("dev.granary.Call");
    log.setFilter(entry -> !lines.add(entry.getMessage()));
    try (Storage storage =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of("granary.data-dir", folder.toString(), "granary.slow-calls", limit)))) {
      storage.metadata().create(Table.of("t").column("id", ColumnType.TEXT).key("id"));
      storage.store().insert("t", Row.of("id", "secret"));
    } finally {
      log.setFilter(null);
    }
    assertThat(lines)
        .noneMatch(line -> line.contains("secret"))
        .filteredOn(line -> line.contains("INSERT"))
        .hasSize(logged);
  }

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
