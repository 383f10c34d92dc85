package dev.granary.versioned.internal.commit;

import dev.granary.internal.Text;
import dev.granary.versioned.Commit;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.ImageRow;
import dev.granary.versioned.internal.meta.Lineage;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.ObjectWriter;
import dev.granary.versioned.internal.object.SnapIndexes;
import dev.granary.versioned.internal.working.Lineages;
import dev.granary.versioned.internal.working.LockMode;
import dev.granary.versioned.internal.working.Tracking;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** Commits, inside a transaction that has locked the repository. */
public final class Committer {
  private final History history;
  private final MetaTables meta;

  public Committer(History history) {
    this.history = history;
    this.meta = history.meta();
  }

  /**
   * Runs work on a repository's tables, once those that lack triggers have had the chance to get
   * them.
   */
  public static <T> T tracked(
      RepositoryDatabase host, String repository, BiFunction<History, WorkingTree, T> work) {
    for (boolean first = true; ; first = false) {
      boolean mayInstall = first;
      List<String> untracked = new ArrayList<>();
      Optional<T> result =
          LockMode.SHARED.run(
              host,
              repository,
              history -> {
                WorkingTree working = WorkingTree.read(history.meta(), repository);
                untracked.clear();
                working.tables().values().stream()
                    .filter(table -> mayInstall && Tracking.isMissing(table))
                    .forEach(table -> untracked.add(table.name()));
                return untracked.isEmpty()
                    ? Optional.of(work.apply(history, working))
                    : Optional.empty();
              });
      if (result.isPresent()) {
        return result.get();
      }
      Tracking.installWherePossible(host, repository, untracked);
    }
  }

  /** Commits the whole schema. */
  public Commit all(WorkingTree working, CommitDetails note) {
    return joining(working, note, List.of());
  }

  /** As {@link #all}, with more parents than HEAD. If there are any, an image is always made. */
  public Commit joining(WorkingTree working, CommitDetails note, List<String> parents) {
    Tree head = history.tree(history.head());
    return finish(tree(working, head), head, note, parents, working.notVersioned());
  }

  /**
   * Stores the whole schema without making an image. The working tree must be read again after
   * this.
   */
  public Tree tree(WorkingTree working) {
    return tree(working, history.tree(history.head()));
  }

  private Tree tree(WorkingTree working, Tree head) {
    SortedMap<String, Tree.Entry> tables = new TreeMap<>(Text::compare);
    Map<String, Lineage> lineages = new Lineages(history).trace(working, head);
    working
        .tables()
        .forEach(
            (name, table) ->
                tables.put(name, store(table, head, Objects.requireNonNull(lineages.get(name)))));
    String shared =
        working.sharedId().equals(working.seenSharedId())
                && !working.sharedId().equals(head.shared())
            ? meta.store(working.shared())
            : working.sharedId();
    return new Tree(tables, shared, working.sequenceValues());
  }

  /**
   * Commits some tables that equal known objects, with the types and sequences that they need, and
   * leaves the rest as HEAD has it.
   */
  public Commit only(
      WorkingTree working, Map<String, String> objects, CommitDetails note, List<String> leftOut) {
    Tree head = history.tree(history.head());
    SortedMap<String, Tree.Entry> tables = new TreeMap<>(head.tables());
    List<String> needed = new ArrayList<>();
    Map<String, Lineage> lineages = new Lineages(history).trace(working, head);
    working
        .tables()
        .forEach(
            (name, table) -> {
              tables.put(
                  name,
                  new Tree.Entry(
                      meta.store(table.definition()),
                      Objects.requireNonNull(objects.get(name)),
                      Objects.requireNonNull(lineages.get(name))));
              needed.addAll(table.definition().uses());
              needed.addAll(table.definition().identitySequences());
            });
    Map<String, Long> values = new HashMap<>(head.sequenceValues());
    working.sequenceValues().entrySet().stream()
        .filter(value -> needed.contains(value.getKey()))
        .forEach(value -> values.put(value.getKey(), value.getValue()));
    SchemaObjects shared =
        meta.shared(head.shared())
            .withoutSequencesOf(working.tables().keySet())
            .plus(working.shared().neededFor(needed));
    return finish(new Tree(tables, meta.store(shared), values), head, note, List.of(), leftOut);
  }

  private Tree.Entry store(WorkingTable table, Tree head, Lineage lineage) {
    Optional<Tree.Entry> before = Optional.ofNullable(head.tables().get(table.name()));
    String object =
        table.isKnownUnchanged()
            ? table.tracked().orElseThrow().last().id()
            : new ObjectWriter(meta)
                .write(
                    table,
                    table.tracked().or(() -> before.map(entry -> Chain.of(meta, entry.object()))));
    Tracking.settle(meta, history.repository(), table, object);
    if (before
        .filter(
            entry ->
                entry.object().equals(object) && entry.definition().equals(table.definitionId()))
        .isEmpty()) {
      SnapIndexes.ensure(meta, table.definition(), object);
    }
    boolean stored =
        !table.definitionId().equals(table.seenId())
            || before.filter(entry -> entry.definition().equals(table.definitionId())).isPresent();
    return new Tree.Entry(
        stored ? table.definitionId() : meta.store(table.definition()), object, lineage);
  }

  private Commit finish(
      Tree tree, Tree before, CommitDetails note, List<String> others, List<String> notVersioned) {
    String head = history.head();
    if (tree.id().equals(before.id()) && note.id().isEmpty() && others.isEmpty()) {
      return new Commit(history.image(head), false, notVersioned);
    }
    ImageRow row =
        ImageRow.of(
            Stream.concat(Stream.of(head), others.stream()).toList(),
            note.author(),
            meta.images().now(),
            note.message(),
            note.provenance().orElse(null),
            tree);
    row = note.id().map(row::withId).orElse(row);
    history.add(row, tree);
    history.branches().advance(row.id());
    return new Commit(history.image(row.id()), true, notVersioned);
  }
}
