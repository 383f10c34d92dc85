package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.versioned.Merge;
import dev.granary.versioned.internal.checkout.Checkouts;
import dev.granary.versioned.internal.commit.CommitDetails;
import dev.granary.versioned.internal.meta.Ancestry;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.ImageRow;
import dev.granary.versioned.internal.meta.MergeMapper.MergeRow;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.working.LockMode;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;

/** Starts merges, reverts and cherry-picks in one repository. Thread-safe. */
public final class Merges {
  private final RepositoryDatabase host;
  private final Fetcher fetcher;
  private final ExtensionSupport views;
  private final String repository;

  public Merges(
      RepositoryDatabase host, Fetcher fetcher, ExtensionSupport views, String repository) {
    this.host = host;
    this.fetcher = fetcher;
    this.views = views;
    this.repository = repository;
  }

  public Merge merge(String ref, String author, Optional<String> message) {
    return start(
        history -> {
          String theirs = history.resolve(ref);
          return row(
              new Ancestry(history).nearestCommon(List.of(history.head()), List.of(theirs)),
              theirs,
              true,
              author,
              message.orElseGet(
                  () ->
                      "Merge "
                          + ref
                          + history
                              .branches()
                              .checkedOut()
                              .map(branch -> " into " + branch)
                              .orElse("")));
        });
  }

  public Merge revert(String ref, String author) {
    return start(
        history -> {
          ImageRow image = change(history, ref);
          return row(
              List.of(image.id()),
              image.parentIds().get(0),
              false,
              author,
              "Revert "
                  + Hashes.brief(image.id())
                  + ": "
                  + image.message().lines().findFirst().orElse(""));
        });
  }

  public Merge cherryPick(String ref) {
    return start(
        history -> {
          ImageRow image = change(history, ref);
          return row(
              image.parentIds().subList(0, 1), image.id(), false, image.author(), image.message());
        });
  }

  public Optional<OpenMerge> pending() {
    return host.run(
            meta -> {
              new History(meta, repository).head();
              return Optional.ofNullable(meta.merges().find(repository));
            })
        .map(row -> new OpenMerge(host, fetcher, views, repository, row));
  }

  private Merge start(Function<History, MergeRow> plan) {
    return views.changing(
        () -> {
          // Downloads come first, so that writers do not wait for them.
          fetcher.fetch(
              repository,
              host.run(
                  meta -> {
                    History history = new History(meta, repository);
                    MergeRow merge = plan.apply(history);
                    return Fetcher.absent(
                        meta,
                        Stream.of((merge.bases() + " " + merge.theirs()).split(" "))
                            .flatMap(image -> history.tree(image).objects().stream())
                            .distinct()
                            .toList());
                  }),
              Fetcher.Way.ANY);
          return LockMode.EXCLUSIVE.run(
              host, repository, history -> start(history, plan.apply(history)));
        });
  }

  private Merge start(History history, MergeRow merge) {
    Checkouts.checkNoMerge(history);
    if (merge.joins() && merge.bases().equals(merge.theirs())) {
      return new Merge(Merge.Outcome.UP_TO_DATE, history.image(history.head()), 0);
    }
    Checkouts.checkClean(
        history,
        WorkingTree.read(history.meta(), repository),
        "Commit them first, or discard them with a forced checkout.");
    if (merge.joins() && merge.bases().equals(history.head())) {
      new Checkouts(host, fetcher).fill(history, merge.theirs(), Checkouts.Force.NONE);
      history.branches().advance(merge.theirs());
      return new Merge(Merge.Outcome.FAST_FORWARD, history.image(merge.theirs()), 0);
    }
    history.meta().merges().add(repository, merge);
    return new MergeRun(history, fetcher, merge).finish(merge.author(), merge.message());
  }

  private static MergeRow row(
      List<String> bases, String theirs, boolean joins, String author, String message) {
    CommitDetails note = CommitDetails.of(author, message);
    return new MergeRow(
        UUID.randomUUID().toString(),
        String.join(" ", bases),
        theirs,
        joins,
        note.author(),
        note.message());
  }

  private static ImageRow change(History history, String ref) {
    ImageRow image = history.row(history.resolve(ref));
    if (image.parentIds().isEmpty()) {
      throw new BadInputException(
          quote(ref) + " is the empty image, which changed nothing. Name another.");
    }
    return image;
  }
}
