package dev.granary.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The commands in the manual. {@link PickTest} and {@link WorkflowTest} run the pages that are not
 * here.
 */
@Tag("thorough")
class ManualTest {
  private Script script;

  @BeforeEach
  void start(@TempDir Path folder) {
    script = new Script(new Shell(folder));
  }

  @AfterEach
  void stop() {
    script.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"README.md", "docs/command-line.md", "docs/import-export.md", "docs/temporal.md"})
  void aPageRunsInAnEmptyFolder(String page) throws IOException {
    follow(page, "prices.xlsx");
  }

  @Test
  void theImportsGoOnFromThePageOnVersions() throws IOException {
    follow("docs/versioned.md");
    follow("docs/sgfile.md", "vc mount");
  }

  @Test
  void aCopyNeedsOnlyItsTargetsSettings() throws IOException {
    script.run("import examples/data");
    script.run("init --config history.conf --data history");
    follow("docs/copy.md");
  }

  @Test
  void thePageOnTheServiceRunsOnADatabaseWithAlbums() throws IOException {
    script.run("init --backend metadata-rpc");
    script.run("sql 'CREATE TABLE album (album_id int PRIMARY KEY, title text, artist_id int)'");
    follow("docs/metadata-rpc.md", "localhost/chinook", "rpc serve");
  }

  /** Lines that name something from outside are only read. */
  private void follow(String page, String... outside) throws IOException {
    for (String line : Script.of(page)) {
      if (Stream.of(outside).anyMatch(line::contains)) {
        script.read(line);
      } else {
        script.run(line);
      }
    }
  }
}
