package dev.granary.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(300)
class ExecutableJarIT {
  @ParameterizedTest
  @ValueSource(strings = {"sqlite-split", "metadata-rpc"})
  void theJarServes(String backend, @TempDir Path folder) throws Exception {
    Process shop =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-jar",
                Path.of("target/shop.jar").toAbsolutePath().toString(),
                "--server.port=0",
                "--granary.backend=" + backend)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    try {
      Pattern started = Pattern.compile("started on port (\\d+)");
      int port =
          shop.inputReader()
              .lines()
              .flatMap(line -> started.matcher(line).results())
              .mapToInt(found -> Integer.parseInt(found.group(1)))
              .findFirst()
              .orElseThrow();
      assertThat(new ShopClient(port).post("/customers", "{'name': 'Mill'}"))
          .isEqualTo("200 {'id':1,'name':'Mill'}");
    } finally {
      shop.destroy();
      shop.waitFor();
    }
  }
}
