package dev.granary.rpc.internal;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.internal.settings.RpcSettings;
import dev.granary.spi.BackendProvider;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import java.util.Set;

/** The backend as {@link java.util.ServiceLoader} finds it. */
public final class RpcProvider implements BackendProvider {
  @Override
  public String name() {
    return RpcSettings.BACKEND;
  }

  @Override
  public String description() {
    return "Serve a live database, with its own permissions, to other programs.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of(PlainSql.CAPABILITY, CallerTransactions.CAPABILITY, MetadataRpc.CAPABILITY);
  }

  @Override
  public Set<String> sharedSections() {
    return Set.of(PostgresSettings.SECTION);
  }

  @Override
  public Module module(Config config) {
    return new RpcModule(this, RpcSettings.read(config));
  }
}
