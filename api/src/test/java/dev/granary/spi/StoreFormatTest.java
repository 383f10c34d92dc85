package dev.granary.spi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.CorruptException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreFormatTest {
  @TempDir Path folder;

  @Test
  void aNewFolderIsMarkedAndAnOlderMarkIsReported() {
    Path data = folder.resolve("a/b");
    assertThat(new StoreFormat("one", 2).claim(data)).isEqualTo(2);
    assertThat(new StoreFormat("one", 3).claim(data)).isEqualTo(2);
    assertThat(data.resolve(StoreFormat.FILE)).hasContent("one 2");
  }

  @Test
  void anotherBackendAndANewerFormatAreRefused() {
    new StoreFormat("one", 2).claim(folder);
    assertThatThrownBy(() -> new StoreFormat("two", 2).claim(folder))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("\"one\"");
    assertThatThrownBy(() -> new StoreFormat("one", 1).claim(folder))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("Upgrade");
  }

  @Test
  void aDamagedMarkIsCorruptAndAFileIsNoFolder() throws IOException {
    Path mark = Files.writeString(folder.resolve(StoreFormat.FILE), "one");
    assertThatThrownBy(() -> new StoreFormat("one", 1).claim(folder))
        .isInstanceOf(CorruptException.class);
    assertThatThrownBy(() -> new StoreFormat("one", 1).claim(mark))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("data-dir");
  }
}
