package dev.granary.pick.internal.blob;

import dev.granary.internal.DurableFiles;
import dev.granary.pick.BlobStorage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

/** Content as files, each named by its blob's id, in up to 256 folders. */
record FolderBlobs(Path folder) implements BlobStorage {
  static final String NAME = "folder";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public void write(UUID id, InputStream content) throws IOException {
    Path file = file(id);
    Path parent = Files.createDirectories(file.resolveSibling(""));
    Files.copy(content, file);
    for (Path written : List.of(file, parent, folder)) {
      DurableFiles.sync(written);
    }
  }

  @Override
  public InputStream open(UUID id) throws IOException {
    return Files.newInputStream(file(id));
  }

  @Override
  public void delete(UUID id) throws IOException {
    // A process that is set to another folder must not take the content for gone.
    if (!Files.deleteIfExists(file(id)) && !Files.isDirectory(folder)) {
      throw new NoSuchFileException(folder.toString());
    }
  }

  private Path file(UUID id) {
    return folder.resolve(id.toString().substring(0, 2)).resolve(id.toString());
  }
}
