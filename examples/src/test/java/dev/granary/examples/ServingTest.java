package dev.granary.examples;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.rpc.MetadataRpc;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServingTest {
  @Test
  void aUserReadsTheTourAndItsSideMetadata(@TempDir Path folder) {
    try (Storage storage =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of(
                    "granary.backend",
                    "metadata-rpc",
                    "granary.data-dir",
                    folder.toString(),
                    "granary.metadata-rpc.password-iterations",
                    1_000)))) {
      ApiTour.define(storage);
      ApiTour.write(storage.store());

      assertThat(Serving.countAsAUser(storage, "long enough"))
          .isPositive()
          .isEqualTo(storage.store().count("grain"));
      assertThat(storage.extension(MetadataRpc.class).as("ann").details("grain").text())
          .contains("EUR");
    }
  }
}
