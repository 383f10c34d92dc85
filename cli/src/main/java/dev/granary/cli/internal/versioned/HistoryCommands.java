package dev.granary.cli.internal.versioned;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.granary.Change;
import dev.granary.cli.internal.output.Changes;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.Results;
import dev.granary.value.Row;
import dev.granary.versioned.Image;
import dev.granary.versioned.ImageTable;
import dev.granary.versioned.Repository;
import dev.granary.versioned.TableChange;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of {@code granary vc} that only read. */
abstract class HistoryCommands {
  private static final Row.Shape TOTALS =
      Row.Shape.of("table", "change", "inserts", "updates", "deletes");
  private static final Row.Shape LOG =
      Row.Shape.of("image", "parents", "branches", "tags", "author", "created", "message");
  private static final Row.Shape OBJECTS =
      Row.Shape.of("table", "object", "kind", "rows", "local", "locations");

  final RepositoryOption chosen;

  HistoryCommands(RepositoryOption chosen) {
    this.chosen = chosen;
  }

  @Command(name = "list", description = "List the repositories.")
  void list() {
    Row.Shape shape = Row.Shape.of("repository", "head", "images");
    chosen
        .invocation
        .results()
        .all(
            shape,
            chosen.onDatabase(
                versions ->
                    versions.repositories().stream()
                        .map(versions::repository)
                        .map(
                            repository ->
                                shape.row(
                                    repository.name(),
                                    chosen.id(repository.image("HEAD").id()),
                                    repository.images().size()))
                        .toList()));
  }

  @Command(name = "status", description = "Count the uncommitted changes of each table.")
  void status() {
    chosen.run(
        repository -> {
          Repository.Status status = repository.status();
          chosen.say(
              "Repository %s is at %s%s."
                  .formatted(
                      quote(repository.name()),
                      RepositoryOption.position(repository),
                      status.isClean() ? ", with nothing to commit" : ""));
          if (status.merging()) {
            chosen.say("A merge is in progress. See vc conflicts.");
          }
          if (status.typesChanged()) {
            chosen.say("Its types or sequences have changed.");
          }
          chosen.notVersioned(status.notVersioned());
          status.setAside().forEach(thing -> chosen.say("Set aside: " + thing + "."));
          print(status.changes());
        });
  }

  @Command(name = "log", description = "List an image and its ancestors, newest first.")
  void log(
      @Parameters(
              defaultValue = "HEAD",
              paramLabel = "REF",
              description = "The image. Default: HEAD.")
          String ref,
      @Option(names = "--all", description = "List every image, also those after HEAD.")
          boolean all,
      @Option(names = "--graph", description = "Draw how they descend from each other, as text.")
          boolean graph) {
    List<Image> images = chosen.call(repository -> all ? repository.images() : repository.log(ref));
    if (graph) {
      draw(images);
      return;
    }
    chosen
        .invocation
        .results()
        .data(
            LOG.columns(),
            images.stream()
                .map(
                    image ->
                        LOG.row(
                            chosen.id(image.id()),
                            Lists.transform(image.parents(), chosen::id),
                            image.branches(),
                            image.tags(),
                            image.author(),
                            image.created(),
                            image.message())),
            Long.MAX_VALUE);
  }

  @Command(name = "show", description = "Describe an image and its tables.")
  void show(
      @Parameters(
              defaultValue = "HEAD",
              paramLabel = "REF",
              description = "The image. Default: HEAD.")
          String ref,
      @Option(
              names = {"-v", "--objects"},
              description = "List each table's objects, as --verbose does.")
          boolean objects) {
    chosen.run(
        repository -> {
          Image image = repository.image(ref);
          Messages messages = chosen.invocation.messages();
          List<ImageTable> tables = repository.tables(image.id());
          messages.say(
              "Image:   "
                  + image.id()
                  + (image.tags().isEmpty() ? "" : " (" + String.join(", ", image.tags()) + ")"));
          image.parents().forEach(parent -> messages.say("Parent:  " + parent));
          if (!image.parents().isEmpty()) {
            messages.say("Author:  " + image.author() + ", " + image.created());
          }
          image.message().lines().forEach(line -> messages.say("Message: " + line));
          if (objects || chosen.invocation.isVerbose()) {
            chosen
                .invocation
                .results()
                .all(
                    OBJECTS,
                    tables.stream()
                        .flatMap(
                            table ->
                                table.objects().stream()
                                    .map(
                                        object ->
                                            OBJECTS.row(
                                                table.name(),
                                                chosen.id(object.id()),
                                                object.kind(),
                                                object.rows(),
                                                object.local(),
                                                object.locations())))
                        .toList());
          } else {
            Row.Shape shape = Row.Shape.of("table", "rows");
            chosen
                .invocation
                .results()
                .all(
                    shape,
                    tables.stream().map(table -> shape.row(table.name(), table.rows())).toList());
          }
        });
  }

  @Command(name = "diff", description = "Show the rows that differ.")
  void diff(
      @Parameters(
              index = "0",
              defaultValue = "HEAD",
              paramLabel = "A",
              description = "The earlier image. Default: HEAD.")
          String from,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "B",
              description = "The later image. Default: the checked-out tables.")
          @Nullable String to,
      @Option(
              names = "--table",
              paramLabel = "T",
              description = "Only this table. Can be repeated.")
          @Nullable List<String> tables,
      @Option(names = "--stat", description = "Count the changes of each table.") boolean stat) {
    Set<String> only = tables == null ? Set.of() : Set.copyOf(tables);
    chosen.run(
        repository -> {
          if (stat) {
            print(repository.totals(from, Optional.ofNullable(to), only));
            return;
          }
          try (Stream<Change> changes = repository.diff(from, Optional.ofNullable(to), only)) {
            Changes.print(chosen.invocation.results(), changes);
          }
        });
  }

  @Command(name = "provenance", description = "List the steps that made an image, oldest first.")
  void provenance(
      @Parameters(
              defaultValue = "HEAD",
              paramLabel = "REF",
              description = "The image. Default: HEAD.")
          String ref) {
    Row.Shape shape = Row.Shape.of("image", "step");
    chosen
        .invocation
        .results()
        .all(
            shape,
            Lists.reverse(chosen.<List<Image>>call(repository -> repository.log(ref))).stream()
                .map(
                    image ->
                        shape.row(
                            chosen.id(image.id()),
                            image.provenance().orElse("# commit: " + image.message())))
                .toList());
  }

  private void draw(List<Image> images) {
    Graph graph = new Graph();
    Results results = chosen.invocation.results();
    for (Image image : images) {
      String names = String.join(", ", Iterables.concat(image.branches(), image.tags()));
      graph
          .add(
              image,
              RepositoryOption.brief(image.id())
                  + (names.isEmpty() ? " " : " (" + names + ") ")
                  + image.message().lines().findFirst().orElse(""))
          .forEach(results::line);
    }
  }

  private void print(List<TableChange> changes) {
    chosen
        .invocation
        .results()
        .all(
            TOTALS,
            changes.stream()
                .map(
                    change ->
                        TOTALS.row(
                            change.table(),
                            change.kind().name().toLowerCase(Locale.ROOT),
                            change.inserts(),
                            change.updates(),
                            change.deletes()))
                .toList());
  }
}
