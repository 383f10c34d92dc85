package dev.granary.faults;

import static dev.granary.faults.World.NOW;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.versioned.Branch;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Versions;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The rounds of the activities that only the backend versioned has. */
final class Branching {
  private static final String HEAD = "head";
  private static final String SIDE = "side";
  private static final String MAIN = Branch.FIRST;

  private final Steps steps;
  private final Repository repository;

  Branching(Steps steps) {
    this.steps = steps;
    this.repository = steps.storage.extension(Versions.class).repository();
  }

  static World observe(World world, Storage storage, Path folder) {
    Repository repository = storage.extension(Versions.class).repository();
    World seen = world;
    for (Branch branch : repository.branches()) {
      if (!branch.remote()) {
        seen =
            seen.with("branch " + branch.name(), Stamps.read(repository.snapshot(branch.image())));
      }
    }
    Repository.Status status = repository.status();
    assertThat(status.merging()).isFalse();
    assertThat(status.isClean())
        .as("the status is clean")
        .isEqualTo(seen.view(NOW).equals(seen.view("branch " + status.branch().orElseThrow())));
    seen = status.branch().orElseThrow().equals(MAIN) ? seen : seen.with(HEAD, "on", SIDE);
    storage.extension(Versions.class).verify();
    if (repository.remotes().isEmpty()) {
      return seen;
    }
    try (Storage remote = openRemote(folder)) {
      remote.extension(Versions.class).verify();
      return seen.with(
          "remote", Stamps.read(remote.extension(Versions.class).repository().snapshot(MAIN)));
    }
  }

  void commitRound() {
    steps.write();
    commit();
  }

  void checkoutRound() {
    startSide();
    commitRound();
    steps.write(Stamps.PART);
    checkout(current().equals(MAIN) ? SIDE : MAIN);
  }

  /** The side branch changes only parts, and the main one only items. */
  void mergeRound() {
    startSide();
    for (String branch : List.of(SIDE, MAIN)) {
      checkout(branch);
      steps.write(branch.equals(SIDE) ? Stamps.PART : Stamps.ITEM);
      commit();
    }
    World merged =
        steps.world.with(NOW, Stamps.PART, steps.world.view("branch " + SIDE).get(Stamps.PART));
    steps.take("merge", merged.copying(NOW, "branch " + MAIN), () -> repository.merge(SIDE));
  }

  void pushRound() {
    if (repository.remotes().isEmpty()) {
      steps.take(
          "add a remote",
          steps.world,
          () -> {
            openRemote(steps.folder).close();
            repository.addRemote(
                "origin", new Remote(steps.folder.resolve("remote").toString(), "main"));
          });
    }
    commitRound();
    steps.take(
        "push", steps.world.copying("branch " + MAIN, "remote"), () -> repository.push("origin"));
  }

  private static Storage openRemote(Path folder) {
    return Granary.open(
        ConfigFactory.parseMap(
            Map.of(
                "granary.backend",
                "versioned",
                "granary.data-dir",
                folder.resolve("remote").toString())));
  }

  private void startSide() {
    if (steps.world.view("branch " + SIDE).isEmpty()) {
      commitRound();
      steps.take(
          "branch",
          steps.world.copying(NOW, "branch " + SIDE),
          () -> repository.branch(SIDE, "HEAD"));
    }
  }

  private String current() {
    return steps.world.view(HEAD).getOrDefault("on", MAIN);
  }

  private void commit() {
    steps.take(
        "commit", steps.world.copying(NOW, "branch " + current()), () -> repository.commit("Some"));
  }

  private void checkout(String branch) {
    World after =
        steps
            .world
            .copying("branch " + branch, NOW)
            .with(HEAD, branch.equals(MAIN) ? Map.of() : Map.of("on", branch));
    steps.take("checkout", after, () -> repository.checkout(branch, true));
  }
}
