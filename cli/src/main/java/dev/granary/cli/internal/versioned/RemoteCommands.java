package dev.granary.cli.internal.versioned;

import static dev.granary.internal.Names.quote;

import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.value.Row;
import dev.granary.versioned.Transfer;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of {@code granary vc} that work with remotes. */
abstract class RemoteCommands extends HistoryCommands {
  static final String SERVER =
      "postgresql://user:password@host:port/database, or another store's data folder.";
  private static final String REMOTE = "The remote. Default: origin.";
  private static final String DOWNLOAD = "Fetch all objects now, and not when they are needed.";

  RemoteCommands(RepositoryOption chosen) {
    super(chosen);
  }

  @Command(
      name = "remote",
      description = "List the remotes, or: add NAME SERVER [REPO], or: remove NAME.")
  void remote(
      @Parameters(arity = "0..4", paramLabel = "WORD", description = "SERVER is " + SERVER)
          @Nullable List<String> given) {
    List<String> words = given == null ? List.of("list") : given;
    String call = words.get(0) + " " + (words.size() - 1);
    if (!Set.of("list 0", "add 2", "add 3", "remove 1").contains(call)) {
      throw new WrongCall(
          "Call vc remote, vc remote add NAME SERVER [REPO], or vc remote remove NAME.");
    }
    chosen.run(
        repository -> {
          if (call.startsWith("add")) {
            repository.addRemote(
                words.get(1),
                chosen.remote(words.get(2), words.size() > 3 ? words.get(3) : repository.name()));
          } else if (call.startsWith("remove")) {
            repository.removeRemote(words.get(1));
          }
          Row.Shape shape = Row.Shape.of("remote", "server", "repository");
          chosen
              .invocation
              .results()
              .all(
                  shape,
                  repository.remotes().entrySet().stream()
                      .map(
                          remote ->
                              shape.row(
                                  remote.getKey(),
                                  remote.getValue().server(),
                                  remote.getValue().repository()))
                      .toList());
        });
  }

  @Command(name = "clone", description = "Copy a repository's history. Nothing is checked out.")
  void cloneFrom(
      @Parameters(index = "0", paramLabel = "SERVER", description = SERVER) String server,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "REPO",
              description = "Its name there, and here unless --repo gives another.")
          @Nullable String there,
      @Option(names = "--download", description = DOWNLOAD) boolean download) {
    report(
        chosen.creating(
            (versions, name) -> {
              String here = chosen.name == null && there != null ? there : name;
              Transfer transfer =
                  versions.cloneFrom(
                      chosen.remote(server, there == null ? name : there), here, download);
              chosen.say(
                  "Cloned into repository %s. To get its tables, check out a branch, such as main."
                      .formatted(quote(here)));
              return transfer;
            }));
  }

  @Command(
      name = "pull",
      description = "Get a remote's new images, tags and branches. No table changes.")
  void pull(
      @Parameters(defaultValue = "origin", paramLabel = "REMOTE", description = REMOTE)
          String remote,
      @Option(names = "--download", description = DOWNLOAD) boolean download) {
    report(chosen.call(repository -> repository.pull(remote, download)));
  }

  @Command(
      name = "push",
      description = "Send a remote what it lacks. A branch that is no fast-forward refuses it.")
  void push(
      @Parameters(defaultValue = "origin", paramLabel = "REMOTE", description = REMOTE)
          String remote,
      @Option(
              names = "--external",
              paramLabel = "PLACE",
              description = "Put the objects there, and send their addresses.")
          @Nullable String place,
      @Option(
              names = "--handler",
              paramLabel = "NAME",
              defaultValue = "FILE",
              description = "What PLACE is. Default: FILE, a folder.")
          String handler) {
    report(
        chosen.call(
            repository ->
                place == null
                    ? repository.push(remote)
                    : repository.push(
                        remote,
                        handler,
                        handler.equalsIgnoreCase("FILE")
                            ? chosen.invocation.resolve(place).toString()
                            : place)));
  }

  private void report(Transfer transfer) {
    transfer.kept().forEach(chosen::say);
    chosen
        .invocation
        .results()
        .one(
            Row.of(
                "images",
                transfer.images(),
                "tags",
                transfer.tags(),
                "branches",
                transfer.branches(),
                "objects",
                transfer.objects()));
  }
}
