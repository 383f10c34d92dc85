package dev.granary.versioned.internal.checkout;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.working.LockMode;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** Checks images out. Thread-safe. */
public final class Checkouts {
  private static final int TABLES_NAMED = 5;

  /** How much a checkout may take away. */
  public enum Force {
    NONE,
    /** It may set aside views and the like, but discards no change. */
    SET_ASIDE,
    ALL
  }

  private final RepositoryDatabase host;
  private final Fetcher fetcher;

  public Checkouts(RepositoryDatabase host, Fetcher fetcher) {
    this.host = host;
    this.fetcher = fetcher;
  }

  /**
   * Returns what is set aside. {@code image} gives the image's id, and is asked again once the
   * locks are held.
   */
  public List<String> run(String repository, Function<History, String> image, Force force) {
    return run(repository, image, Optional.empty(), force);
  }

  /** As above. If the ref is a branch, HEAD is on it afterwards. */
  public List<String> run(String repository, String ref, Force force) {
    return run(repository, history -> history.resolve(ref), Optional.of(ref), force);
  }

  private List<String> run(
      String repository, Function<History, String> image, Optional<String> ref, Force force) {
    // Downloads come first, so that writers do not wait for them, and a broken one keeps what it
    // got.
    fetcher.fetch(
        repository,
        host.run(
            meta -> {
              History history = new History(meta, repository);
              return Fetcher.absent(meta, history.tree(image.apply(history)).objects());
            }),
        Fetcher.Way.ANY);
    return LockMode.EXCLUSIVE.run(
        host,
        repository,
        history -> {
          if (force == Force.ALL) {
            history.meta().merges().remove(repository);
          }
          checkNoMerge(history);
          String id = image.apply(history);
          Optional<String> branch = ref.filter(name -> history.branches().find(name).isPresent());
          // Uncommitted changes go along to a branch that is at HEAD.
          List<String> setAside =
              branch.isPresent() && force == Force.NONE && id.equals(history.head())
                  ? Dependents.setAside(history)
                  : fill(history, id, force);
          history.branches().place(id, branch);
          return setAside;
        });
  }

  public static void checkNoMerge(History history) {
    if (history.meta().merges().find(history.repository()) != null) {
      throw new BadInputException(
          "Repository "
              + quote(history.repository())
              + " has a merge in progress. Finish or abort it first.");
    }
  }

  /** Refuses a schema with uncommitted changes. */
  public static void checkClean(History history, WorkingTree working, String advice) {
    Tree head = history.tree(history.head());
    List<String> changed = working.changedSince(head);
    if (!changed.isEmpty() || !working.sharedId().equals(head.shared())) {
      throw new BadInputException(
          "Repository %s has uncommitted changes in %s%s. %s"
              .formatted(
                  quote(history.repository()),
                  changed.isEmpty()
                      ? "its types or sequences"
                      : quote(changed.subList(0, Math.min(changed.size(), TABLES_NAMED))),
                  changed.size() > TABLES_NAMED ? " and more" : "",
                  advice));
    }
  }

  /**
   * Makes the tables those of an image, in a transaction that holds them exclusively. HEAD stays.
   */
  public List<String> fill(History history, String id, Force force) {
    MetaTables meta = history.meta();
    WorkingTree working = WorkingTree.read(meta, history.repository());
    if (force != Force.ALL) {
      checkClean(history, working, "Commit them, or force a checkout to discard them.");
    }
    Tree tree = history.tree(id);
    fetcher.fetchInto(meta, history.repository(), Fetcher.absent(meta, tree.objects()));
    Map<String, Target> targets = new TreeMap<>();
    tree.tables().forEach((name, entry) -> targets.put(name, Target.of(meta, entry)));
    Materializer materializer =
        new Materializer(history, working, targets, meta.shared(tree.shared()));
    List<String> setAside = materializer.apply(tree.sequenceValues(), force != Force.NONE);

    WorkingTree after = materializer.settle();
    materializer.trace(after);
    tree.tables()
        .forEach(
            (name, entry) -> {
              WorkingTable table = Objects.requireNonNull(after.tables().get(name));
              if (!table.definitionId().equals(entry.definition())) {
                meta.repositories()
                    .addSpelling(history.repository(), table.seenId(), entry.definition());
              }
            });
    if (!after.sharedId().equals(tree.shared())) {
      meta.repositories().addSpelling(history.repository(), after.seenSharedId(), tree.shared());
    }

    return setAside;
  }
}
