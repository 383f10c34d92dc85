package dev.granary.split.internal;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.error.BadConfigurationException;
import dev.granary.spi.BackendProvider;
import dev.granary.split.Deployments;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.split.internal.settings.SplitSettings;
import dev.granary.sql.PlainSql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;

/** The backend as {@link java.util.ServiceLoader} finds it. */
public final class SplitProvider implements BackendProvider {
  @Override
  public String name() {
    return SplitFormat.BACKEND;
  }

  @Override
  public String description() {
    return "Ship a read-only data set, and let users add to it, in two SQLite files.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of(PlainSql.CAPABILITY, Deployments.CAPABILITY);
  }

  @Override
  public Module module(Config config) {
    return new SplitModule(SplitSettings.read(config));
  }

  @Override
  public void checkNewDataFolder(Path folder) {
    if (Files.exists(folder.resolve(ReleaseFolder.MANIFEST))
        && Files.exists(folder.resolve(ReleaseFolder.DATABASE))) {
      throw new BadConfigurationException(
          folder
              + " is a sealed release, not a store. Set granary.data-dir to another folder, and"
              + " deploy the release there.");
    }
  }
}
