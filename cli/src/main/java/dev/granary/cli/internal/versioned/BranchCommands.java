package dev.granary.cli.internal.versioned;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Maps;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Display;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.Results;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Blame;
import dev.granary.versioned.Branch;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.Conflict.Side;
import dev.granary.versioned.Merge;
import dev.granary.versioned.PendingMerge;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Resolution;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of {@code granary vc} that branch and merge. */
abstract class BranchCommands extends ImportCommands {
  private static final Row.Shape BRANCHES = Row.Shape.of("branch", "image", "checked_out");
  private static final Row.Shape CONFLICTS =
      Row.Shape.of("table", "key", "kind", "base", "ours", "theirs", "reason");
  private static final Row.Shape BLAME =
      Row.Shape.of("key", "image", "author", "created", "message");

  BranchCommands(RepositoryOption chosen) {
    super(chosen);
  }

  /** The side that wins conflicts. */
  static final class SideOptions {
    @Option(names = "--ours", description = "Settle conflicts for the checked-out tables.")
    boolean ours;

    @Option(names = "--theirs", description = "Settle conflicts for what is merged in.")
    boolean theirs;

    Optional<Side> side() {
      if (ours && theirs) {
        throw new WrongCall("Give --ours or --theirs, not both.");
      }
      return ours ? Optional.of(Side.OURS) : theirs ? Optional.of(Side.THEIRS) : Optional.empty();
    }
  }

  @Command(name = "branch", description = "Make a branch, or list the branches.")
  void branch(
      @Parameters(
              index = "0",
              arity = "0..1",
              paramLabel = "NAME",
              description = "A name that is not in use.")
          @Nullable String name,
      @Parameters(
              index = "1",
              defaultValue = "HEAD",
              paramLabel = "REF",
              description = "Where it starts. Default: HEAD.")
          String ref,
      @Option(
              names = {"-d", "--delete"},
              description = "Remove the branch. Its images stay.")
          boolean delete) {
    if (delete && name == null) {
      throw new WrongCall("Name the branch to remove.");
    }
    chosen.run(
        repository -> {
          if (name == null) {
            chosen
                .invocation
                .results()
                .all(
                    BRANCHES,
                    repository.branches().stream()
                        .map(
                            branch ->
                                BRANCHES.row(
                                    branch.name(), chosen.id(branch.image()), branch.checkedOut()))
                        .toList());
          } else if (delete) {
            List<Branch> before = repository.branches();
            repository.removeBranch(name);
            before.stream()
                .filter(branch -> !branch.remote() && branch.name().equals(name))
                .forEach(
                    branch ->
                        chosen.say(
                            "Removed branch %s, which was at image %s."
                                .formatted(quote(name), RepositoryOption.brief(branch.image()))));
          } else {
            repository.branch(name, ref);
            chosen.say(
                "Made branch %s at image %s. To commit on it, check it out."
                    .formatted(quote(name), RepositoryOption.brief(repository.image(name).id())));
          }
        });
  }

  @Command(
      name = "merge",
      description =
          "Merge a branch into the checked-out one, by cell. Conflicts give exit status 1.")
  void merge(
      @Parameters(arity = "0..1", paramLabel = "REF", description = "The branch, or any image.")
          @Nullable String ref,
      @Option(
              names = {"-m", "--message"},
              paramLabel = "MSG",
              description = "The message of the new image.")
          @Nullable String message,
      @Mixin SideOptions sides,
      @Option(
              names = "--continue",
              description = "Finish a merge, revert or cherry-pick that conflicts stopped.")
          boolean proceed,
      @Option(names = "--abort", description = "Give it up, and make the tables those of HEAD.")
          boolean abort,
      @Option(
              names = "--keep-changes",
              description = "With --abort: keep what was written to the tables meanwhile.")
          boolean keep) {
    Optional<Side> side = sides.side();
    boolean finishing = proceed || (ref == null && side.isPresent());
    if (Stream.of(ref != null, finishing, abort).filter(given -> given).count() != 1
        || (keep && !abort)
        || (message != null && ref == null)) {
      throw new WrongCall(
          "Call vc merge REF [-m MSG], vc merge --continue, or vc merge --abort [--keep-changes].");
    }
    chosen.run(
        repository -> {
          if (ref != null) {
            report(
                repository,
                message == null ? repository.merge(ref) : repository.merge(ref, message),
                side);
          } else if (finishing) {
            report(repository, pending(repository).finish(), side);
          } else if (keep) {
            pending(repository).abortKeepingChanges();
            chosen.say("Gave up the merge, and left the tables as they are.");
          } else {
            pending(repository).abort();
            chosen.say(
                "Gave up the merge. The tables are those of image "
                    + RepositoryOption.brief(repository.image("HEAD").id())
                    + ".");
          }
        });
  }

  @Command(name = "revert", description = "Undo what an image changed, in a new image.")
  void revert(
      @Parameters(paramLabel = "REF", description = "The image.") String ref,
      @Mixin SideOptions sides) {
    Optional<Side> side = sides.side();
    chosen.run(repository -> report(repository, repository.revert(ref), side));
  }

  @Command(name = "cherry-pick", description = "Repeat what an image changed, in a new image.")
  void cherryPick(
      @Parameters(paramLabel = "REF", description = "The image.") String ref,
      @Mixin SideOptions sides) {
    Optional<Side> side = sides.side();
    chosen.run(repository -> report(repository, repository.cherryPick(ref), side));
  }

  @Command(
      name = "conflicts",
      description = "List the conflicts of a merge, with the base's row, ours and theirs.")
  void conflicts(
      @Parameters(arity = "0..1", paramLabel = "TABLE", description = "Only this table's.")
          @Nullable String table) {
    Results results = chosen.invocation.results();
    boolean brief = results.format() == Format.TABLE;
    chosen.run(
        repository -> {
          Optional<PendingMerge> pending = repository.pendingMerge();
          if (pending.isEmpty()) {
            chosen.say("No merge is in progress.");
          }
          results.whole(
              CONFLICTS.columns(),
              pending.stream()
                  .flatMap(PendingMerge::conflicts)
                  .filter(conflict -> table == null || conflict.table().equals(table))
                  .map(
                      conflict ->
                          CONFLICTS.row(
                              conflict.table(),
                              conflict.key().columns().isEmpty() ? null : conflict.key(),
                              Display.spelled(conflict.kind()),
                              shown(conflict, conflict.base(), brief),
                              shown(conflict, conflict.ours(), brief),
                              shown(conflict, conflict.theirs(), brief),
                              conflict.reason())));
        });
  }

  @Command(name = "resolve", description = "Settle the conflicts of one row, of a table, or all.")
  void resolve(
      @Parameters(
              index = "0",
              arity = "0..1",
              paramLabel = "TABLE",
              description = "Default: every table.")
          @Nullable String table,
      @Parameters(
              index = "1..*",
              paramLabel = "KEY",
              description = "A value for each column of the key. Default: every row.")
          @Nullable List<String> key,
      @Mixin SideOptions sides,
      @Option(
              names = "--value",
              paramLabel = "COLUMN=VALUE",
              description = "Give the row this value. Can be repeated.")
          @Nullable Map<String, String> values,
      @Option(
              names = "--null",
              paramLabel = "COLUMN",
              description = "Give the row a null. Can be repeated.")
          @Nullable List<String> nulls,
      @Option(names = "--delete", description = "Leave the row out.") boolean delete) {
    Optional<Side> side = sides.side();
    Map<String, @Nullable Object> cells = new LinkedHashMap<>(values == null ? Map.of() : values);
    (nulls == null ? List.<String>of() : nulls).forEach(column -> cells.put(column, null));
    if (key == null
        ? side.isEmpty() || delete || !cells.isEmpty()
        : delete == (side.isPresent() || !cells.isEmpty())) {
      throw new WrongCall(
          "Give --ours or --theirs. For one row, named by its table and key, you can also give"
              + " --value and --null, or else --delete.");
    }
    long left =
        chosen.call(
            repository -> {
              PendingMerge merge = pending(repository);
              if (table == null) {
                return merge.settle(side.orElseThrow());
              }
              return key == null
                  ? merge.settle(table, side.orElseThrow())
                  : merge.settle(
                      table, Key.of(key.toArray()), new Resolution(side, Row.from(cells), delete));
            });
    chosen.say(
        left == 0
            ? "No conflict is left. To commit the result, run vc merge --continue."
            : Messages.count(left, "conflict") + " left. See vc conflicts.");
  }

  @Command(name = "blame", description = "Show the image that last changed each row of a table.")
  void blame(
      @Parameters(index = "0", paramLabel = "TABLE", description = "The table.") String table,
      @Parameters(
              index = "1",
              defaultValue = "HEAD",
              paramLabel = "REF",
              description = "The image. Default: HEAD.")
          String ref) {
    chosen.run(
        repository -> {
          try (Stream<Blame> rows = repository.blame(table, ref)) {
            chosen
                .invocation
                .results()
                .data(
                    BLAME.columns(),
                    rows.map(
                        row ->
                            BLAME.row(
                                row.key(),
                                chosen.id(row.image().id()),
                                row.image().author(),
                                row.image().created(),
                                row.image().message())),
                    Results.TABLE_ROWS);
          }
        });
  }

  private void report(Repository repository, Merge first, Optional<Side> side) {
    Merge merge = first;
    if (merge.outcome() == Merge.Outcome.CONFLICTS && side.isPresent()) {
      PendingMerge pending = pending(repository);
      pending.settle(side.get());
      merge = pending.finish();
    }
    String image = RepositoryOption.brief(merge.head().id());
    chosen.say(
        switch (merge.outcome()) {
          case UP_TO_DATE -> "Image " + image + " has all of that already.";
          case FAST_FORWARD -> "Moved on to image " + image + ", which has all of both sides.";
          case COMMITTED -> "Made image " + image + ".";
          case CONFLICTS ->
              throw new BadInputException(
                  "Stopped at "
                      + Messages.count(merge.conflicts(), "conflict")
                      + ", and no table has changed. See vc conflicts, settle them with vc resolve,"
                      + " then run vc merge --continue. Or run vc merge --abort.");
        });
    chosen
        .invocation
        .results()
        .one(Row.of("image", merge.head().id(), "outcome", Display.spelled(merge.outcome())));
  }

  private static PendingMerge pending(Repository repository) {
    return repository
        .pendingMerge()
        .orElseThrow(
            () ->
                new NotFoundException(
                    "No merge is in progress in repository " + quote(repository.name()) + "."));
  }

  /** For people, the columns that are not at odds would hide those that are. */
  private static @Nullable Row shown(Conflict conflict, Optional<Row> row, boolean brief) {
    return row.map(
            whole ->
                brief && conflict.columns().stream().anyMatch(whole::has)
                    ? Row.from(Maps.filterKeys(whole.asMap(), conflict.columns()::contains))
                    : whole)
        .orElse(null);
  }
}
