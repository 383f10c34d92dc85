package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.schema.ColumnType;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** An indexer in another JVM. It ends when its parent does, and closing it kills it. */
final class IndexerProcess implements AutoCloseable {
  static final String HELD = "held";

  private final Process process;

  /** With {@code hangs}, it stops for good in the middle of its first batch of artists. */
  IndexerProcess(Config config, boolean hangs) throws IOException {
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                IndexerProcess.class.getName(),
                config.root().render(ConfigRenderOptions.concise()),
                Boolean.toString(hangs))
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
  }

  public static void main(String[] arguments) throws IOException {
    Storage storage = Granary.open(ConfigFactory.parseString(arguments[0]));
    storage
        .extension(Items.class)
        .calculate(
            "artists",
            Calculation.of(
                HELD,
                ColumnType.LONG,
                view -> {
                  System.out.println("in a batch");
                  Uninterruptibles.sleepUninterruptibly(
                      Duration.ofMinutes(Boolean.parseBoolean(arguments[1]) ? 5 : 0));
                  return null;
                }));
    new Thread(storage.extension(Indexing.class)::watch).start();
    System.in.readAllBytes();
    System.exit(0);
  }

  void awaitBatch() throws IOException {
    assertThat(process.inputReader().readLine()).isEqualTo("in a batch");
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
