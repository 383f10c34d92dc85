package dev.granary.examples;
import static org.assertj.core.api.Assertions.assertThat;
import dev.granary.rpc.MetadataRpc;
import java.util.Map;
import org.junit.jupiter.api.Test;
import java.nio.file.Path;
import dev.granary.Granary;
import com.typesafe.config.ConfigFactory;
import org.junit.jupiter.api.io.TempDir;
import dev.granary.Storage;

class ServingTest {
  @Test void aUserReadsTheTourAndItsSideMetadata(@TempDir Path folder) {
    try (Storage storage = Granary.open(ConfigFactory.parseMap(Map.of("granary.backend", "metadata-rpc", "granary.data-dir", folder.toString(), "granary.metadata-rpc.password-iterations", 1_000)))) {
      ApiTour.define(storage);
      ApiTour.write(storage.store());

      assertThat(Serving.countAsAUser(storage, "long enough")).isPositive().isEqualTo(storage.store().count("grain"));
      assertThat(storage.extension(MetadataRpc.class).as("ann").details("grain").text()).contains("EUR");
    }
  }
}
