package dev.granary.versioned.internal.remote;

import dev.granary.internal.DurableFiles;
import dev.granary.versioned.ObjectLocation;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;

/** Keeps each object as a file in a folder that both sides can reach under one path. */
public final class FileLocation implements ObjectLocation {
  @Override
  public String name() {
    return "FILE";
  }

  @Override
  public String put(String place, String id, InputStream content) throws IOException {
    Path folder = Files.createDirectories(path(place).toAbsolutePath().normalize());
    Path file = folder.resolve(id + ".gz");
    Path draft = folder.resolve(id + "." + UUID.randomUUID() + ".part");
    try {
      Files.copy(content, draft);
      DurableFiles.sync(draft);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      DurableFiles.sync(folder);
    } finally {
      Files.deleteIfExists(draft);
    }
    return file.toString();
  }

  /** A remote chooses the address, and must not get a pipe or a device opened. */
  @Override
  public InputStream open(String address) throws IOException {
    Path file = path(address);
    if (!address.endsWith(".gz") || !Files.isRegularFile(file)) {
      throw new NoSuchFileException(address);
    }
    return Files.newInputStream(file);
  }

  private static Path path(String text) throws IOException {
    try {
      return Path.of(text);
    } catch (InvalidPathException wrong) {
      throw new IOException("it is no valid path", wrong);
    }
  }
}
