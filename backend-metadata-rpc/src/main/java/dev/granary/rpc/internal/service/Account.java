package dev.granary.rpc.internal.service;

import dev.granary.internal.Names;
import org.jspecify.annotations.Nullable;

/** A user of the service. */
public record Account(long id, String name, @Nullable String passwordHash, boolean admin) {
  public static final Account OPERATOR = new Account(0, "", null, true);

  @Override
  public String toString() {
    return "User " + Names.quote(name);
  }
}
