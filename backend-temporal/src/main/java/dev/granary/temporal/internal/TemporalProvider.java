package dev.granary.temporal.internal;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.internal.session.TemporalDatabase;
import dev.granary.temporal.internal.session.TemporalSettings;
import java.util.Set;

/** The backend as {@link java.util.ServiceLoader} finds it. */
public final class TemporalProvider implements BackendProvider {

  @Override
  public String name() {
    return TemporalDatabase.BACKEND;
  }

  @Override
  public String description() {
    return "Answer what was true then, and what was known then, for tables and entity graphs.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of(PlainSql.CAPABILITY, CallerTransactions.CAPABILITY, Temporal.CAPABILITY);
  }

  @Override
  public Set<String> sharedSections() {
    return Set.of(PostgresSettings.SECTION);
  }

  @Override
  public Module module(Config config) {
    return new TemporalModule(TemporalSettings.read(config));
  }
}
