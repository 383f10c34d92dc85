package dev.granary.spi;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.CorruptException;
import dev.granary.internal.ClassPath;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Names;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a store records about itself, so that nothing else writes to it by mistake. */
public record StoreFormat(String backend, int version) {
  /** The file in a data folder that holds the backend's name, a space and the format version. */
  public static final String FILE = "granary.format";

  private static final Pattern CONTENT = Pattern.compile("(\\S+) (\\d{1,9})\\s*");

  /** Refuses what another backend, or a newer release of this one, has written. */
  public void checkCanOpen(StoreFormat found, String place) {
    if (!found.backend.equals(backend)) {
      throw new BadConfigurationException(
          "%s belongs to the backend %s, not %s. Set granary.backend to it, or use another place."
              .formatted(place, Names.quote(found.backend), Names.quote(backend)));
    }
    if (found.version > version) {
      throw new BadConfigurationException(
          "%s has format version %s, and this Granary knows up to %s. Upgrade Granary."
              .formatted(place, found.version, version));
    }
  }

  /**
   * Creates and marks a data folder, or checks the mark that it has.
   *
   * @return the version that the folder is marked with
   */
  public int claim(Path folder) {
    Path file = folder.resolve(FILE);
    try {
      if (!Files.exists(file)) {
        ClassPath.services(BackendProvider.class)
            .forEach(provider -> provider.checkNewDataFolder(folder));
        Files.createDirectories(folder);
        DurableFiles.createOnce(
            file, (backend + " " + version + "\n").getBytes(StandardCharsets.UTF_8));
      }
      Matcher content = CONTENT.matcher(Files.readString(file, StandardCharsets.ISO_8859_1));
      if (!content.matches()) {
        throw new CorruptException(file + " is damaged. Restore the folder from a backup.");
      }
      StoreFormat found = new StoreFormat(content.group(1), Integer.parseInt(content.group(2)));
      checkCanOpen(found, "The store in " + folder);
      return found.version;
    } catch (FileAlreadyExistsException notFolder) {
      throw new BadConfigurationException(
          notFolder.getFile() + " is a file. Set granary.data-dir to a folder.", notFolder);
    } catch (IOException failure) {
      throw DurableFiles.translate("open the store in " + folder, failure);
    }
  }
}
