package dev.granary.versioned;

import dev.granary.versioned.internal.remote.Logins;

/** Where an import takes its tables from. */
public sealed interface Source {
  /** An image of a repository in this database. */
  record Local(String repository, String ref) implements Source {}

  /** An image of a repository in another database. Only the objects that are taken are fetched. */
  record Upstream(Remote remote, String ref) implements Source {}

  /** The tables and views of any schema in this database, as they are now. */
  record Plain(String schema) implements Source {}

  /**
   * A foreign database, as it is now.
   *
   * @param handler the name of a {@link MountHandler}
   * @param login {@code [user[:password]@]host:port}
   * @param options a JSON object, for the handler
   */
  record Mount(String handler, String login, String options) implements Source {
    @Override
    public String toString() {
      return handler + " " + Logins.hidePassword(login) + " " + options;
    }
  }
}
