package dev.granary.versioned.internal.working;

import dev.granary.error.ConflictException;
import dev.granary.internal.Names;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The lock that a transaction takes on the checked-out tables of a repository. */
public enum LockMode {
  /** Others may write rows, but not change definitions. */
  SHARED("ACCESS SHARE"),
  /** Others may only read. */
  EXCLUSIVE("EXCLUSIVE");

  private final String mode;

  LockMode(String mode) {
    this.mode = mode;
  }

  /** Runs a change of a repository, at a moment after all its tables are locked. */
  public <T> T run(RepositoryDatabase host, String repository, Function<History, T> work) {
    Set<String> locked = new HashSet<>();
    return host.run(
        meta -> list(meta, repository, locked),
        meta -> work.apply(start(meta, repository, locked)));
  }

  /**
   * As {@link #run}, on a connection that nothing else will use, since a user's SQL may change its
   * settings.
   */
  public <T> T runInOwnSession(
      RepositoryDatabase host, String repository, Function<History, T> work) {
    Set<String> locked = new HashSet<>();
    return host.runInOwnSession(
        meta -> list(meta, repository, locked),
        meta -> work.apply(start(meta, repository, locked)));
  }

  String statement(String schema, Collection<String> tables) {
    return tables.isEmpty()
        ? ""
        : tables.stream()
            .map(name -> Sql.quote(schema) + "." + Sql.quote(name))
            .collect(Collectors.joining(", ", "LOCK TABLE ", " IN " + mode + " MODE"));
  }

  private String list(MetaTables meta, String repository, Set<String> locked) {
    Collection<String> tables =
        Names.isValid(repository) ? WorkingTree.roots(meta, repository).values() : List.of();
    locked.clear();
    locked.addAll(tables);
    return statement(repository, tables);
  }

  private History start(MetaTables meta, String repository, Set<String> locked) {
    History history = new History(meta, repository);
    history.lock();
    if (this == EXCLUSIVE && !locked.containsAll(WorkingTree.roots(meta, repository).values())) {
      throw ConflictException.lostRace("A table was made meanwhile. Try again.");
    }
    return history;
  }
}
