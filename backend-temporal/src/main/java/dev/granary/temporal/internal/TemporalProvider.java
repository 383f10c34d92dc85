package dev.granary.temporal.internal;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.internal.Names;
import dev.granary.spi.BackendProvider;
import dev.granary.spi.Settings;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.internal.session.Site;
import java.util.Set;

/** The backend as {@link java.util.ServiceLoader} finds it. */
public final class TemporalProvider implements BackendProvider {
  private static final String SCHEMA = "temporal.schema";

  @Override
  public String name() {
    return Site.BACKEND;
  }

  @Override
  public String description() {
    return "Answer what was true then, and what was known then, for tables and entity graphs.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of(PlainSql.CAPABILITY, Temporal.CAPABILITY);
  }

  @Override
  public Set<String> sharedSections() {
    return Set.of(PostgresSettings.SECTION);
  }

  @Override
  public Module module(Config config) {
    String schema = config.getString(SCHEMA);
    if (!Names.isValid(schema)
        || !Names.isValid(Site.historySchema(schema))
        || schema.matches("_granary.*|pg_.*|information_schema")) {
      throw Settings.invalid(
          config,
          SCHEMA,
          "Give a name of up to 55 bytes that is not Granary's or PostgreSQL's own.");
    }
    return new TemporalModule(PostgresSettings.read(config), schema);
  }
}
