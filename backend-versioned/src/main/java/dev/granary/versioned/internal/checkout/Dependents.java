package dev.granary.versioned.internal.checkout;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.dependents.Dependent;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Carries what no image holds, such as views, triggers and grants, across the dropping of their
 * tables. What finds no place afterwards is kept in the repository, until a later checkout has one.
 */
public final class Dependents {

  /** The states of a CREATE whose name is taken. */
  private static final Set<String> SUPERSEDED = Set.of("42P07", "42710", "42723");

  private final History history;
  private final MetaTables meta;
  private final List<Dependent> earlier;
  private final List<Dependent> found = new ArrayList<>();

  Dependents(History history, Plan plan) {
    this.history = history;
    this.meta = history.meta();
    this.earlier = stored(history);
    if (!plan.dropped().isEmpty() || !plan.droppedTypes().isEmpty()) {
      found.addAll(
          Dependent.find(
              meta.connection(),
              plan.dropped().stream().flatMap(table -> table.oids().stream()).toList(),
              plan.droppedTypes().stream()
                  .map(type -> Sql.quote(history.repository()) + "." + Sql.quote(type.name()))
                  .toList()));
    }
  }

  public static List<String> setAside(History history) {
    return stored(history).stream().map(Dependent::label).toList();
  }

  List<String> drops() {
    return Dependent.drops(found);
  }

  /**
   * Brings back what fits already, such as a function of a new type, which a table's default may
   * call.
   */
  void restoreEarly() {
    List<Dependent> loose = found.stream().filter(dependent -> dependent.table() == null).toList();
    Set<Dependent> failed = Dependent.restore(meta.connection(), loose).keySet();
    found.removeIf(dependent -> dependent.table() == null && !failed.contains(dependent));
  }

  /**
   * Brings back all that fits, and returns what is set aside.
   *
   * @param created the tables and partitions that were just made. Only they get what was part of an
   *     earlier table of their name: the user's own new table is not given old grants.
   * @param maySetAside if not, it is bad input to lose anything but the parts of a table that is
   *     gone
   */
  List<String> restore(Set<String> created, boolean maySetAside) {
    Map<String, Dependent> waiting = new TreeMap<>();
    earlier.forEach(dependent -> waiting.put(dependent.label(), dependent));
    found.forEach(dependent -> waiting.put(dependent.label(), dependent));
    List<Dependent> tried =
        waiting.values().stream()
            .filter(dependent -> dependent.table() == null || created.contains(dependent.table()))
            .toList();
    Map<Dependent, GranaryException> failures = Dependent.restore(meta.connection(), tried);
    for (Dependent dependent : tried) {
      GranaryException failure = failures.get(dependent);
      if (failure == null
          || (!found.contains(dependent) && SUPERSEDED.contains(PostgresErrors.state(failure)))) {
        waiting.remove(dependent.label());
      } else if (!maySetAside && (found.contains(dependent) || dependent.table() != null)) {
        throw new BadInputException(
            "The %s would stop working. %s Drop it, or force the checkout to set it aside."
                .formatted(dependent.label(), failure.getMessage()),
            failure);
      }
    }
    if (!earlier.isEmpty() || !waiting.isEmpty()) {
      meta.repositories().clearSetAside(history.repository());
      waiting.forEach(
          (label, dependent) ->
              meta.repositories()
                  .addSetAside(history.repository(), label, Json.of(dependent).text()));
    }
    return List.copyOf(waiting.keySet());
  }

  private static List<Dependent> stored(History history) {
    return history.meta().repositories().setAside(history.repository()).stream()
        .map(Dependent::parse)
        .toList();
  }
}
