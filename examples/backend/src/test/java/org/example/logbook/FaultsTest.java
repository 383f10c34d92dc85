package org.example.logbook;

import static dev.granary.schema.ColumnType.TEXT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.ConflictException;
import dev.granary.error.CorruptException;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the conformance suite leaves to a backend's own tests. */
class FaultsTest {
  @TempDir Path folder;
  private Storage storage;

  @BeforeEach
  void load() {
    storage = open();
    storage.metadata().create(Table.of("grain").column("name", TEXT).key("name"));
    storage.store().insert("grain", Row.of("name", "rye"));
  }

  @AfterEach
  void close() {
    storage.close();
  }

  @Test
  void aWriterThatWaitsTooLongGetsAConflictAndCanTryAgain() {
    try (Storage other = open()) {
      storage
          .store()
          .transaction(
              transaction ->
                  assertThatThrownBy(() -> other.store().delete("grain", "rye"))
                      .isInstanceOf(ConflictException.class)
                      .hasMessageContaining("lock-timeout"));
      assertThat(other.store().delete("grain", "rye")).isTrue();
    }
  }

  @Test
  void aChangedByteInTheLogIsCorrupt() throws IOException {
    Path log = folder.resolve("log");
    Files.writeString(log, Files.readString(log, ISO_8859_1).replace("rye", "rya"), ISO_8859_1);
    assertThatThrownBy(() -> storage.store().count("grain")).isInstanceOf(CorruptException.class);
  }

  @Test
  void aShortenedLogIsCorruptAndIsNotWrittenTo() throws IOException {
    Path log = Files.write(folder.resolve("log"), new byte[0]);
    assertThatThrownBy(() -> storage.store().count("grain")).isInstanceOf(CorruptException.class);
    assertThatThrownBy(() -> storage.metadata().drop("grain")).isInstanceOf(CorruptException.class);
    assertThat(log).isEmptyFile();
  }

  @Test
  void aDamagedOrLostManifestIsCorruptAndNoEmptyStore() throws IOException {
    Path manifest = Files.writeString(folder.resolve("manifest"), "{\"logLength\":");
    assertThatThrownBy(storage.metadata()::tables).isInstanceOf(CorruptException.class);
    Files.delete(manifest);
    assertThatThrownBy(this::open).isInstanceOf(CorruptException.class);
  }

  private Storage open() {
    return Granary.open(
        ConfigFactory.parseString("granary.logbook.lock-timeout = 20ms")
            .withFallback(LogbookConformanceTest.FIXTURE.newStore(folder)));
  }
}
