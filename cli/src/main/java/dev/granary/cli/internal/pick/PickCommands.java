package dev.granary.cli.internal.pick;

import static dev.granary.internal.Names.quote;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.RowArguments;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.error.GranaryException;
import dev.granary.pick.Datastore;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.pick.Revision;
import dev.granary.pick.View;
import dev.granary.schema.Alteration;
import dev.granary.value.Row;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * {@code granary pick}: the commands about items and their views. The class above adds those about
 * the index.
 */
@Command(
    name = "pick",
    description = "Search, read nested views and keep up the index (backend pick-storage).")
public final class PickCommands extends IndexCommands {
  public PickCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "search", description = "Find the items whose view has some words, best first.")
  void search(@Mixin SearchCall call) {
    try (Storage storage = invocation.open()) {
      call.run(storage, invocation);
    }
  }

  @Command(name = "view", description = "Show an item with all that its table embeds.")
  void view(@Mixin RowArguments row, @Mixin DatastoreOptions datastore) {
    try (Storage storage = invocation.open()) {
      View view =
          datastore
              .applyTo(storage.extension(Items.class))
              .view(row.table(), row.key(storage.store()))
              .orElseThrow(row::noSuchRow);
      datastore.report(view.item().route(), invocation.messages());
      invocation.results().nested(view.row());
    }
  }

  @Command(
      name = "history",
      description = "List an item's revisions, oldest first. It may have been deleted.")
  void history(@Mixin RowArguments row) {
    Row.Shape shape = Row.Shape.of("sid", "written", "sheet", "properties");
    try (Storage storage = invocation.open();
        Stream<Revision> revisions = storage.extension(Items.class).history(uuid(storage, row))) {
      invocation
          .results()
          .whole(
              shape.columns(),
              revisions.map(
                  revision ->
                      shape.row(
                          revision.sid(),
                          revision.written(),
                          revision.sheet(),
                          revision.properties().orElse(null))));
    }
  }

  @Command(
      name = "purge",
      description = "Remove an item for good, with its history, blobs and document.")
  void purge(@Mixin RowArguments row) {
    try (Storage storage = invocation.open()) {
      UUID uuid = uuid(storage, row);
      storage.extension(Items.class).purge(uuid);
      invocation.messages().say("Purged item " + uuid + ".");
      Indexing indexing = storage.extension(Indexing.class);
      try {
        if (indexing.status().state() != Indexing.State.ABSENT) {
          indexing.drain();
        }
      } catch (GranaryException afterTheCommit) {
        invocation
            .messages()
            .say("Its document stays until the next pick index. " + afterTheCommit.getMessage());
      }
    }
  }

  @Command(
      name = "embed",
      description = "Set what a table's view embeds, or list it.",
      footer =
          "%nA PATH is steps with dots between them, such as Album.Artist. A step is a linked"
              + " table, a column that refers to one, or TABLE:COLUMN for the rows that refer to"
              + " this one. NAME= before a step names it in the view.")
  void embed(
      @Parameters(index = "0", paramLabel = "TABLE", description = "The table.") String table,
      @Parameters(index = "1..*", paramLabel = "PATH", description = "All that it is to embed.")
          @Nullable List<String> paths,
      @Option(names = "--none", description = "Embed nothing.") boolean none) {
    if (none && paths != null) {
      throw new WrongCall("Give paths or --none, not both.");
    }
    try (Storage storage = invocation.open()) {
      Items items = storage.extension(Items.class);
      EmbedPaths parser = new EmbedPaths(storage.metadata());
      if (none || paths != null) {
        items.embed(table, parser.parse(table, paths == null ? List.of() : paths));
      }
      Row.Shape shape = Row.Shape.of("field", "table", "kind", "columns");
      invocation.results().all(shape, parser.describe(table, items.embeds(table), "", shape));
    }
  }

  @Command(
      name = "datastore",
      description = "Set where a table's properties live, and move them there.")
  void datastore(
      @Parameters(index = "0", paramLabel = "TABLE", description = "The table.") String table,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "NAME",
              description = "database or elasticsearch, which keeps no history.")
          @Nullable Datastore datastore,
      @Option(
              names = "--default",
              description = "Keep them in the database, and let the router choose.")
          boolean unset) {
    if (unset == (datastore != null)) {
      throw new WrongCall("Name database or elasticsearch, or give --default.");
    }
    try (Storage storage = invocation.open()) {
      storage
          .metadata()
          .alter(
              table,
              Alteration.annotateTable(
                  Datastore.ANNOTATION, datastore == null ? null : datastore.annotation()));
      invocation
          .messages()
          .say(
              "The properties of table %s live in %s."
                  .formatted(
                      quote(table),
                      datastore == Datastore.ELASTICSEARCH
                          ? "Elasticsearch, once pick index has run"
                          : "the database"));
    }
  }

  private static UUID uuid(Storage storage, RowArguments row) {
    return storage
        .extension(Items.class)
        .uuid(row.table(), row.key(storage.store()))
        .orElseThrow(row::noSuchRow);
  }
}
