package dev.granary.conformance;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Capability;
import dev.granary.Granary;
import dev.granary.spi.BackendProvider;
import java.util.Set;

/** The sqlite-split backend under another name, and without any capability. */
public final class BareProvider implements BackendProvider {
  static final String NAME = "bare";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String description() {
    return "Only what every backend has.";
  }

  @Override
  public Set<Capability> capabilities() {
    return Set.of();
  }

  @Override
  public Module module(Config config) {
    return Granary.backends().stream()
        .filter(provider -> provider.name().equals("sqlite-split"))
        .findFirst()
        .orElseThrow()
        .module(config);
  }
}
