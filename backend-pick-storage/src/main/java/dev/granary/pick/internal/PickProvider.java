package dev.granary.pick.internal;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.pick.Items;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.elastic.ClusterSettings;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import java.util.Set;

/** The backend as {@link java.util.ServiceLoader} finds it. */
public final class PickProvider implements BackendProvider {
  @Override
  public String name() {
    return ItemDatabase.BACKEND;
  }

  @Override
  public String description() {
    return "Write to PostgreSQL; search and read nested views in Elasticsearch, never silently"
        + " stale.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of(CallerTransactions.CAPABILITY, Items.CAPABILITY);
  }

  @Override
  public Set<String> sharedSections() {
    return Set.of(PostgresSettings.SECTION, ClusterSettings.SECTION);
  }

  @Override
  public Module module(Config config) {
    return new PickModule(PickSettings.read(config));
  }
}
