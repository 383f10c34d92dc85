package dev.granary.embedded.internal;

import dev.granary.internal.DurableFiles;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/** Files that only their owner can read, from the moment that they exist. */
final class PrivateFiles {
  private PrivateFiles() {}

  static void folder(Path folder) throws IOException {
    try {
      Files.createDirectory(folder, only("rwx------", folder));
    } catch (FileAlreadyExistsException exists) {
      if (!Files.isDirectory(folder)) {
        throw exists;
      }
    }
  }

  static void write(Path file, String text) throws IOException {
    Files.deleteIfExists(file);
    Files.writeString(Files.createFile(file, only("rw-------", file)), text);
    DurableFiles.sync(file);
  }

  /** On Windows a file takes the rights of the folder above it. */
  private static FileAttribute<?>[] only(String rights, Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix")
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(rights))
        }
        : new FileAttribute<?>[0];
  }
}
