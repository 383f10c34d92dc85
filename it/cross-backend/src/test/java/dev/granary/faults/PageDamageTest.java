package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Storage;
import dev.granary.error.CorruptException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The disk changes a letter inside the files of PostgreSQL that hold a snapshot's rows. */
@Tag("thorough")
class PageDamageTest {
  @TempDir Path folder;

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#ON_POSTGRES")
  void aDamagedSnapshotIsCorruptAndNeitherReadNorRestored(String backend) throws Exception {
    Site site = Site.embedded(backend, folder);
    try (Storage storage = site.open()) {
      Stamps.write(storage.store(), 1_000_001, Stamps.ITEM);
      storage.snapshots().create("old");
      Stamps.write(storage.store(), 1_000_004, Stamps.ITEM);
    }
    try (Stream<Path> files = Files.walk(folder.resolve("data/postgres/data/base"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
        if (bytes.contains("77 of 1000001")) {
          Files.writeString(
              file, bytes.replace("77 of 1000001", "77 or 1000001"), StandardCharsets.ISO_8859_1);
        }
      }
    }

    try (Storage storage = site.open()) {
      assertThatThrownBy(() -> Stamps.read(storage.snapshots().open("old")))
          .isInstanceOf(CorruptException.class);
      assertThatThrownBy(() -> storage.snapshots().restore("old"))
          .isInstanceOf(CorruptException.class);
    }
  }
}
