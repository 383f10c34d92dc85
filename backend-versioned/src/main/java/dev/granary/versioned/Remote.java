package dev.granary.versioned;

import dev.granary.versioned.internal.remote.Logins;

/**
 * A repository in another database.
 *
 * @param server {@code postgresql://user:password@host:port/database}, or the data folder of a
 *     store with an embedded PostgreSQL. A password is remembered while the storage is open, and
 *     never stored.
 */
public record Remote(String server, String repository) {
  @Override
  public String toString() {
    return Logins.hidePassword(server) + " " + repository;
  }
}
