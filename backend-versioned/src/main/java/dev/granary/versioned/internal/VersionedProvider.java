package dev.granary.versioned.internal;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.versioned.Versions;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.settings.VersionedSettings;
import java.util.Set;

/** The backend as {@link java.util.ServiceLoader} finds it. */
public final class VersionedProvider implements BackendProvider {
  @Override
  public String name() {
    return RepositoryDatabase.BACKEND;
  }

  @Override
  public String description() {
    return "Commit, check out, push and pull ordinary PostgreSQL tables.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of(PlainSql.CAPABILITY, CallerTransactions.CAPABILITY, Versions.CAPABILITY);
  }

  @Override
  public Set<String> sharedSections() {
    return Set.of(PostgresSettings.SECTION);
  }

  @Override
  public Module module(Config config) {
    return new VersionedModule(VersionedSettings.read(config));
  }
}
