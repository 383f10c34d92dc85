package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Failures;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.Merge;
import dev.granary.versioned.internal.checkout.Materializer;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.commit.CommitDetails;
import dev.granary.versioned.internal.commit.Committer;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.meta.Ancestry;
import dev.granary.versioned.internal.meta.Definitions;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MergeMapper.MergeRow;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.working.Tracking;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.List;
import java.util.function.Predicate;

/**
 * One run of a repository's merge, with the checked-out tables as ours, in a transaction that holds
 * them exclusively.
 */
final class MergeRun {
  private final History history;
  private final MetaTables meta;
  private final Fetcher fetcher;
  private final MergeRow merge;

  MergeRun(History history, Fetcher fetcher, MergeRow merge) {
    this.history = history;
    this.meta = history.meta();
    this.fetcher = fetcher;
    this.merge = merge;
  }

  /** Lists the conflicts anew and counts them. No table changes. */
  long check() {
    return run(false);
  }

  /** Commits the result and ends the merge, unless there are conflicts. */
  Merge finish(String author, String message) {
    long conflicts = run(true);
    if (conflicts > 0) {
      return new Merge(Merge.Outcome.CONFLICTS, history.image(history.head()), conflicts);
    }
    meta.merges().remove(history.repository());
    // The tables are read again, since PostgreSQL computes and rounds cells as it stores them.
    Commit commit =
        new Committer(history)
            .joining(
                working(),
                CommitDetails.of(author, message),
                merge.joins() ? List.of(merge.theirs()) : List.of());
    return new Merge(
        commit.created() ? Merge.Outcome.COMMITTED : Merge.Outcome.UP_TO_DATE, commit.image(), 0);
  }

  private long run(boolean keep) {
    Tree ours = new Committer(history).tree(working());
    Tree base = base(List.of(merge.bases().split(" ", -1)));
    ConflictLog conflictLog = ConflictLog.of(history);
    TreeMerge.Result result =
        new TreeMerge(meta, new ThreeWay<>(base, ours, present(merge.theirs())), conflictLog).run();
    long conflicts = conflictLog.count();
    if (conflicts > 0) {
      return conflicts;
    }
    Materializer materializer =
        new Materializer(history, working(), result.targets(), result.shared());
    Savepoints.begin(meta.connection());
    try {
      materializer.applyUnproven(result.sequenceValues());
      if (keep) {
        materializer.trace(WorkingTree.read(meta, history.repository()));
      }
      Savepoints.end(meta.connection(), keep);
      return 0;
    } catch (ConstraintViolationException | BadInputException | LimitExceededException refusal) {
      Savepoints.end(meta.connection(), false);
      return explain(refusal, result, ours, conflictLog);
    }
  }

  private long explain(
      GranaryException refusal, TreeMerge.Result result, Tree ours, ConflictLog conflictLog) {
    Predicate<String> changed =
        name -> {
          Target target = result.targets().get(name);
          return target != null
              && (!new Tree.Entry(
                          Definitions.idOf(target.definition()),
                          target.rows().last().id(),
                          target.lineage())
                      .equals(ours.tables().get(name))
                  || !result
                      .shared()
                      .neededFor(target.definition().uses())
                      .equals(meta.shared(ours.shared()).neededFor(target.definition().uses())));
        };
    ConstraintConflicts conflicts = new ConstraintConflicts(meta, result, conflictLog);
    conflicts.record(changed);
    if (conflictLog.count() == 0) {
      conflicts.recordByTrial(changed, String.valueOf(refusal.getMessage()));
    }
    if (conflictLog.count() == 0) {
      String part =
          refusal instanceof ConstraintViolationException violation ? violation.table() : "";
      String table =
          result.targets().values().stream()
              .map(Target::definition)
              .filter(definition -> Lists.transform(definition.parts(), Part::name).contains(part))
              .findFirst()
              .orElseThrow(() -> Failures.prefixed("The merged tables cannot be made. ", refusal))
              .name();
      conflictLog.add(table, Conflict.Kind.CHECK, refusal.getMessage() + TableMerge.WHOLE);
    }
    return conflictLog.count();
  }

  /**
   * Where merges have crossed there are several nearest ancestors, and their own merge is the base.
   */
  private Tree base(List<String> images) {
    Tree base = present(images.get(0));
    for (int next = 1; next < images.size(); next++) {
      Tree common =
          base(
              new Ancestry(history)
                  .nearestCommon(images.subList(0, next), List.of(images.get(next))));
      base =
          new TreeMerge(
                  meta,
                  new ThreeWay<>(common, base, present(images.get(next))),
                  ConflictLog.none(history))
              .run()
              .store(meta);
    }
    return base;
  }

  private Tree present(String image) {
    Tree tree = history.tree(image);
    fetcher.fetchInto(meta, history.repository(), Fetcher.absent(meta, tree.objects()));
    return tree;
  }

  private WorkingTree working() {
    return Tracking.installHeld(meta, history.repository(), name -> true);
  }
}
