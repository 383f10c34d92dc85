package dev.granary.split.internal.deploy;

import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.split.Deployments;
import dev.granary.split.Deployments.Outcome;
import dev.granary.split.Deployments.Switch;
import dev.granary.split.Release;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.definition.Sequences;
import dev.granary.split.internal.folder.DataFolder;
import dev.granary.split.internal.folder.Folders;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.generation.Switcher;
import dev.granary.split.internal.session.Databases;
import dev.granary.split.internal.snapshot.SplitSnapshots;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import jakarta.inject.Inject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Deploys, resets and rollbacks, each under the store's lock. */
public final class SplitDeployments implements Deployments {
  private final Generations generations;
  private final SplitSnapshots snapshots;
  private final Switcher switcher;
  private final DataFolder data;

  @Inject
  public SplitDeployments(Generations generations, SplitSnapshots snapshots) {
    this.generations = generations;
    this.snapshots = snapshots;
    this.switcher = new Switcher(generations);
    this.data = generations.data();
  }

  @Override
  public Switch deploy(Path release) {
    return deploy(release, installed -> startAfresh(Optional.of(installed)));
  }

  @Override
  public Switch deployKeepingMutable(Path release) {
    return deploy(release, installed -> carryOver(installed, NewKeys.none()));
  }

  @Override
  public Renumbering deployRenumbering(Path release) {
    NewKeys keys = NewKeys.forCollisions();
    Switch done = deploy(release, installed -> carryOver(installed, keys));
    return new Renumbering(done, done.outcome() == Outcome.SWITCHED ? keys.list() : List.of());
  }

  @Override
  public Switch reset() {
    return switcher.locked(() -> startAfresh(data.releaseOf(switcher.current())));
  }

  @Override
  public Status rollback() {
    return switcher.locked(
        () -> {
          switcher.swap();
          return status();
        });
  }

  @Override
  public Status status() {
    generations.checkOpen();
    while (true) {
      List<Integer> numbers = switcher.numbers();
      try {
        return new Status(
            describe(numbers.get(0)),
            numbers.stream().skip(1).findFirst().flatMap(this::describeIfWhole));
      } catch (GranaryException failure) {
        if (switcher.numbers().equals(numbers)) {
          throw failure;
        }
      }
    }
  }

  @Override
  public void verify() {
    List<String> faults =
        switcher.locked(
            () -> {
              List<String> found =
                  new ArrayList<>(Verifier.faults(generations, switcher.current()));
              found.addAll(snapshots.faults());
              return found;
            });
    if (!faults.isEmpty()) {
      throw new CorruptException("The store is damaged. " + String.join(" ", faults));
    }
  }

  @Override
  public Optional<Path> releaseFiles() {
    generations.checkOpen();
    return data.releaseOf(switcher.current()).map(generations::checkedFiles);
  }

  @Override
  public Path mutableFiles() {
    generations.checkOpen();
    return switcher.current().files();
  }

  private Switch deploy(Path folder, Function<ReleaseFolder, Switch> switchTo) {
    ReleaseFolder given = ReleaseFolder.read(folder.toAbsolutePath().normalize());
    return switcher.locked(
        () -> {
          ReleaseFolder installed = install(given);
          Switch done =
              isDeployed(given.id())
                  ? new Switch(Outcome.ALREADY_DEPLOYED, Optional.empty(), 0, 0, 0, List.of(), 0)
                  : switchTo.apply(installed);
          // The copy of a release that is refused is deleted.
          Release release = (done.outcome() == Outcome.REFUSED ? given : installed).describe();
          return new Switch(
              done.outcome(),
              Optional.of(release),
              done.rowsReset(),
              done.filesReset(),
              done.rowsKept(),
              done.misfits(),
              done.misfitCount());
        });
  }

  private boolean isDeployed(String id) {
    try {
      return switcher.current().releaseId().equals(Optional.of(id));
    } catch (CorruptException unknown) {
      return false;
    }
  }

  /** Copies a release in, unless the store has it whole. So a deploy also mends a damaged copy. */
  private ReleaseFolder install(ReleaseFolder given) {
    Path place = data.releases().resolve(given.id());
    if (!isWhole(place)) {
      ReleaseFolder copy = given.copyTo(data.scratch());
      switcher.remove(place);
      Folders.move(copy.folder(), place);
      generations.forget();
    }
    return ReleaseFolder.read(place);
  }

  private static boolean isWhole(Path installed) {
    try {
      return ReleaseFolder.read(installed).faults().isEmpty();
    } catch (BadInputException | CorruptException absentOrDamaged) {
      return false;
    }
  }

  private Switch startAfresh(Optional<ReleaseFolder> release) {
    MutableFolder draft = draft(release);
    return switcher.fenced(
        current -> {
          long rows = current.map(SplitDeployments::rowsIfWhole).orElse(0L);
          long files = Folders.files(switcher.current().files()).size();
          switcher.publish(draft);
          return new Switch(
              Outcome.SWITCHED, release.map(ReleaseFolder::describe), rows, files, 0, List.of(), 0);
        });
  }

  private Switch carryOver(ReleaseFolder release, NewKeys keys) {
    MutableFolder draft = draft(Optional.of(release));
    return switcher.fenced(
        fence -> {
          CarryOverReport tally = CarryOver.run(generations, switcher.current(), draft, keys);
          if (tally.misfitCount() > 0) {
            return new Switch(
                Outcome.REFUSED, Optional.empty(), 0, 0, 0, tally.misfits(), tally.misfitCount());
          }
          Folders.copy(switcher.current().files(), draft.files());
          switcher.publish(draft);
          return new Switch(Outcome.SWITCHED, Optional.empty(), 0, 0, tally.kept(), List.of(), 0);
        });
  }

  private MutableFolder draft(Optional<ReleaseFolder> release) {
    release.ifPresent(ReleaseFolder::checkSeed);
    MutableFolder draft =
        switcher.draft(release.map(ReleaseFolder::id), release.map(ReleaseFolder::seed));
    // Nothing becomes current that cannot be opened.
    try (SqlConnection connection = generations.databases(draft).openBoth().sql()) {
      release.ifPresent(shipped -> Sequences.separate(connection, shipped.describe()));
    }
    return draft;
  }

  private Generation describe(int number) {
    MutableFolder side = data.generation(number);
    Databases databases = generations.databases(side);
    try (SqlConnection connection = databases.openMutable().sql()) {
      connection.executeOnce("BEGIN");
      return new Generation(
          number,
          databases.release().map(ReleaseFolder::describe),
          side.database(),
          rows(connection),
          Folders.files(side.files()).size());
    }
  }

  /** A damaged generation is none that a rollback would return to. */
  private Optional<Generation> describeIfWhole(int number) {
    try {
      return Optional.of(describe(number));
    } catch (CorruptException damaged) {
      if (!switcher.numbers().contains(number)) {
        throw damaged;
      }
      return Optional.empty();
    }
  }

  /** A switch is the way out of a damaged file, and must not depend on it. */
  private static long rowsIfWhole(SqlConnection connection) {
    try {
      return rows(connection);
    } catch (CorruptException damaged) {
      return 0;
    }
  }

  private static long rows(SqlConnection connection) {
    return FileCatalog.EMPTY.reload(connection).tables().stream()
        .mapToLong(
            table ->
                connection.number(
                    Sql.of("SELECT count(*) FROM " + SplitFormat.in("main", table.name()))))
        .sum();
  }
}
