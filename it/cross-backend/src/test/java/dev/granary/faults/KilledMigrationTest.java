package dev.granary.faults;

import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import com.typesafe.config.ConfigRenderOptions;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Two processes migrate at once, and the one that is in the second step is killed. */
@Tag("thorough")
class KilledMigrationTest {
  @TempDir Path folder;

  /** Migrates. With a second argument, it stalls in the middle of the second step. */
  static final class Instance {
    private Instance() {}

    public static void main(String[] arguments) {
      Jvm.endInTime();
      try (Storage storage = Granary.open(Path.of(arguments[0]))) {
        System.out.println("starting");
        System.out.println(
            "ran "
                + storage
                    .metadata()
                    .migrate(
                        List.of(
                            Migration.create(
                                "table", Table.of("item").column("id", LONG).generatedKey("id")),
                            Migration.of(
                                "column",
                                1,
                                tx -> {
                                  tx.insert("item", Row.of());
                                  tx.metadata()
                                      .alter("item", Alteration.addColumn(Column.of("name", TEXT)));
                                  if (arguments.length > 1) {
                                    System.out.println("stalling");
                                    Uninterruptibles.sleepUninterruptibly(Duration.ofMinutes(5));
                                  }
                                }),
                            Migration.of(
                                "row", 1, tx -> tx.insert("item", Row.of("name", "last"))))));
      }
    }
  }

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void theOtherWaitsAndThenAppliesTheRestOnce(String backend) throws Exception {
    Site site =
        Site.hosted(backend, folder)
            .with(
                backend.equals("sqlite-split")
                    ? "sqlite-split.lock-timeout"
                    : "postgres.lock-timeout",
                "700ms");
    site.open().close();
    Path settings =
        Files.writeString(
            folder.resolve("store.conf"),
            site.config().root().render(ConfigRenderOptions.concise()));
    Process first = start("stalling", settings, "stall");
    try {
      Process second = start("starting", settings);
      assertThat(second.waitFor(2, TimeUnit.SECONDS)).as("whether the second has ended").isFalse();
      first.destroyForcibly();
      assertThat(second.inputReader().lines()).contains("ran [column, row]");
      assertThat(second.waitFor()).isZero();
    } finally {
      first.destroyForcibly();
    }
    try (Storage storage = site.open()) {
      assertThat(storage.store().query("item", Query.all()).rows())
          .map(row -> row.get("name"))
          .containsExactly(null, "last");
    }
  }

  private Process start(String until, Object... arguments) throws IOException {
    Process process =
        new ProcessBuilder(Jvm.command(Instance.class, folder.resolve("tmp"), arguments))
            .redirectErrorStream(true)
            .start();
    assertThat(process.inputReader().lines().anyMatch(until::equals)).isTrue();
    return process;
  }
}
