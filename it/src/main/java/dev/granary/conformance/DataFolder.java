package dev.granary.conformance;

import com.google.common.hash.Hashing;
import com.typesafe.config.Config;
import dev.granary.spi.StoreFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A store's {@code data-dir}, seen from outside. */
record DataFolder(Path path) {
  static DataFolder of(Config store) {
    return new DataFolder(Path.of(store.getString("granary.data-dir")));
  }

  StoreFormat format() throws IOException {
    String mark = Files.readString(path.resolve(StoreFormat.FILE)).strip();
    int space = mark.indexOf(' ');
    return new StoreFormat(mark.substring(0, space), Integer.parseInt(mark.substring(space + 1)));
  }

  void mark(StoreFormat format) throws IOException {
    Files.writeString(
        path.resolve(StoreFormat.FILE), format.backend() + " " + format.version() + "\n");
  }

  /** Every file and folder, with a hash of each file's content. */
  Map<Path, String> hashes() throws IOException {
    Map<Path, String> hashes = new TreeMap<>();
    try (Stream<Path> entries = Files.walk(path)) {
      for (Path entry : entries.toList()) {
        byte[] content = Files.isRegularFile(entry) ? Files.readAllBytes(entry) : new byte[0];
        hashes.put(path.relativize(entry), Hashing.sha256().hashBytes(content).toString());
      }
    }
    return hashes;
  }
}
