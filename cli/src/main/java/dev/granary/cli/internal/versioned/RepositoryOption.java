package dev.granary.cli.internal.versioned;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.output.Format;
import dev.granary.internal.Names;
import dev.granary.value.Row;
import dev.granary.versioned.Branch;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Versions;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The repository that a call of {@code granary vc} works on. */
final class RepositoryOption {
  final Invocation invocation;
  @Nullable String name;

  RepositoryOption(Invocation invocation) {
    this.invocation = invocation.implying("versioned");
  }

  /** Works on a store that exists. */
  <T> T call(Function<Repository, T> work) {
    try (Storage storage = invocation.open()) {
      Versions versions = storage.extension(Versions.class);
      return work.apply(name == null ? versions.repository() : versions.repository(name));
    }
  }

  void run(Consumer<Repository> work) {
    call(
        repository -> {
          work.accept(repository);
          return repository;
        });
  }

  /** Works on the whole database, which is made if need be. */
  <T> T creating(BiFunction<Versions, String, T> work) {
    try (Storage storage = invocation.openOrCreate()) {
      Versions versions = storage.extension(Versions.class);
      return work.apply(versions, name == null ? versions.repository().name() : name);
    }
  }

  <T> T onDatabase(Function<Versions, T> work) {
    try (Storage storage = invocation.open()) {
      return work.apply(storage.extension(Versions.class));
    }
  }

  void say(String message) {
    invocation.messages().later(message);
  }

  Remote remote(String server, String repository) {
    return new Remote(
        server.contains(":") || server.contains("@")
            ? server
            : invocation.resolve(server).toString(),
        repository);
  }

  void report(Commit commit) {
    notVersioned(commit.notVersioned());
    say(
        commit.created()
            ? "Made image " + brief(commit.image().id()) + "."
            : "Nothing has changed since image " + brief(commit.image().id()) + ".");
    invocation.results().one(Row.of("image", commit.image().id(), "created", commit.created()));
  }

  void notVersioned(List<String> things) {
    things.forEach(thing -> say("Not versioned: " + thing + "."));
  }

  /** An id as people read it, or whole for a program. */
  String id(String id) {
    return invocation.results().format() == Format.TABLE ? brief(id) : id;
  }

  /** Where HEAD is, in words. */
  static String position(Repository repository) {
    return "image "
        + brief(repository.image("HEAD").id())
        + repository.branches().stream()
            .filter(Branch::checkedOut)
            .findFirst()
            .map(branch -> " on branch " + Names.quote(branch.name()))
            .orElse(" on no branch");
  }

  static String brief(String id) {
    return id.substring(0, 12);
  }
}
