package dev.granary.cli.internal.versioned;

import static dev.granary.internal.Names.quote;

import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.value.Row;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Image;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Versions;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

/**
 * {@code granary vc}: the commands that change a repository. The classes above add those that read,
 * transfer and merge.
 */
@Command(
    name = "vc",
    description = "Commit, branch, merge, push and pull tables (backend versioned).",
    footer =
        "%nA REF is HEAD, a branch, a tag, latest or the start of an image's hash, with ~N after it"
            + " for the Nth parent.")
public final class VersionCommands extends BranchCommands {
  public VersionCommands(Invocation invocation) {
    super(new RepositoryOption(invocation));
  }

  @Option(
      names = "--repo",
      paramLabel = "NAME",
      scope = ScopeType.INHERIT,
      description = "The repository. Default: the setting versioned.repository.")
  void repository(@Nullable String name) {
    if (name != null) {
      chosen.name = name;
    }
  }

  @Command(name = "init", description = "Make a repository, or adopt the schema of its name.")
  void init() {
    chosen.creating(
        (versions, name) -> {
          Repository.Status status = versions.init(name).status();
          chosen.say(
              "Repository %s is ready, with %s to commit."
                  .formatted(quote(name), Messages.count(status.changes().size(), "table")));
          return status;
        });
  }

  @Command(name = "commit", description = "Record the tables as an image.")
  void commit(
      @Option(
              names = {"-m", "--message"},
              paramLabel = "MSG",
              required = true,
              description = "What has changed.")
          String message,
      @Option(
              names = "--author",
              paramLabel = "NAME",
              description = "Default: the setting versioned.author.")
          @Nullable String author) {
    chosen.report(
        chosen.call(
            repository -> {
              Commit commit =
                  author == null ? repository.commit(message) : repository.commit(message, author);
              if (commit.created() && commit.image().branches().isEmpty()) {
                chosen.say(
                    "HEAD is on no branch. To give it one, run vc branch NAME, and check that"
                        + " out.");
              }
              return commit;
            }));
  }

  @Command(name = "checkout", description = "Make the tables those of an image.")
  void checkout(
      @Parameters(paramLabel = "REF", description = "The branch, or any image.") String ref,
      @Option(
              names = {"-f", "--force"},
              description = "Discard uncommitted changes, and set aside views that don't fit.")
          boolean force) {
    chosen.run(
        repository -> {
          repository
              .checkout(ref, force)
              .forEach(thing -> chosen.say("Set aside until an image fits it: " + thing + "."));
          chosen.say("Checked out " + RepositoryOption.position(repository) + ".");
        });
  }

  @Command(
      name = "tag",
      description = "Name an image, or list the tags. 'snapshot drop' removes one.")
  void tag(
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
              description = "The image. Default: HEAD.")
          String ref) {
    chosen.run(
        repository -> {
          if (name != null) {
            repository.tag(name, ref);
            chosen.say(
                "Tagged image %s as %s."
                    .formatted(RepositoryOption.brief(repository.image(name).id()), quote(name)));
            return;
          }
          Row.Shape shape = Row.Shape.of("tag", "image");
          chosen
              .invocation
              .results()
              .all(
                  shape,
                  Stream.concat(
                          repository.images().stream(), Stream.of(repository.image(Image.EMPTY_ID)))
                      .flatMap(
                          image ->
                              image.tags().stream()
                                  .map(tag -> shape.row(tag, chosen.id(image.id()))))
                      .toList());
        });
  }

  @Command(name = "unmount", description = "End a repository: its history, and its schema.")
  void unmount(
      @Parameters(
              arity = "0..1",
              paramLabel = "NAME",
              description = "The repository, if --repo names none.")
          @Nullable String given,
      @Option(
              names = {"-f", "--force"},
              description = "Drop uncommitted changes and views too.")
          boolean force,
      @Option(names = "--keep-tables", description = "Leave the schema, as plain tables.")
          boolean keep) {
    String name = given == null ? chosen.name : given;
    if (name == null || (force && keep)) {
      throw new WrongCall(
          name == null
              ? "Name the repository to unmount."
              : "Give --force or --keep-tables, not both.");
    }
    chosen.onDatabase(
        versions -> {
          versions.unmount(
              name,
              keep
                  ? Versions.Unmount.KEEP_TABLES
                  : force ? Versions.Unmount.FORCE : Versions.Unmount.DROP);
          return name;
        });
    chosen.say("Unmounted " + quote(name) + ". Its objects stay until vc cleanup.");
  }

  @Command(name = "cleanup", description = "Delete the objects that no image needs.")
  void cleanup() {
    Versions.Cleanup done = chosen.onDatabase(Versions::cleanup);
    chosen.invocation.results().one(Row.of("objects", done.objects(), "rows", done.rows()));
  }

  @Command(name = "verify", description = "Check the rows of every object against its id.")
  void verify() {
    chosen.invocation.results().one(Row.of("objects", chosen.onDatabase(Versions::verify)));
  }
}
