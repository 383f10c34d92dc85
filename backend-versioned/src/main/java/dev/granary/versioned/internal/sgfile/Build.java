package dev.granary.versioned.internal.sgfile;

import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.internal.Failures;
import dev.granary.internal.Names;
import dev.granary.internal.Resources;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Repository.Step;
import dev.granary.versioned.Source;
import dev.granary.versioned.internal.checkout.Checkouts;
import dev.granary.versioned.internal.commit.CommitDetails;
import dev.granary.versioned.internal.commit.Committer;
import dev.granary.versioned.internal.importing.CanonicalSql;
import dev.granary.versioned.internal.importing.Importer;
import dev.granary.versioned.internal.importing.Origin;
import dev.granary.versioned.internal.importing.Origins;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.working.LockMode;
import dev.granary.versioned.internal.working.Tracking;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One run of a SGFile. Steps whose images exist are passed over, and only the last of them is
 * checked out.
 */
public final class Build {
  private final RepositoryDatabase host;
  private final Origins origins;
  private final Checkouts checkouts;
  private final String author;
  private final Consumer<Step> progress;
  private String repository;

  /** The image that the next step starts from; absent until a command needs it. */
  private @Nullable String reached;

  /** Steps before any OUTPUT go to {@code repository}. */
  public Build(
      RepositoryDatabase host,
      Origins origins,
      Checkouts checkouts,
      String repository,
      String author,
      Consumer<Step> progress) {
    this.host = host;
    this.origins = origins;
    this.checkouts = checkouts;
    this.repository = repository;
    this.author = author;
    this.progress = progress;
  }

  public void run(String origin, String text, Map<String, String> parameters) {
    for (Command command : Parser.parse(origin, text, parameters)) {
      try {
        run(command);
      } catch (GranaryException failure) {
        Resources.cleanUp(failure, this::catchUp);
        throw Failures.prefixed(origin + ", line " + command.line() + ": ", failure);
      }
    }
    catchUp();
  }

  private void run(Command command) {
    if (command instanceof Command.Output output) {
      catchUp();
      reached = null;
      repository = output.repository();
      reached = start(output.start().orElse(History.HEAD));
      return;
    }
    String parent = reached == null ? start(History.HEAD) : reached;
    reached = parent;
    if (command instanceof Command.Statement statement) {
      step(
          command,
          "SQL " + statement.sql(),
          Hashes.of(parent, "SQL", CanonicalSql.canonical(statement.sql())),
          note -> runSql(parent, statement.sql(), note));
      return;
    }
    Command.Import taking = (Command.Import) command;
    if (taking.source() instanceof Source.Local local && local.repository().equals(repository)) {
      catchUp();
    }
    try (Origin source = origins.open(taking.source())) {
      String id =
          Hashes.of(
              parent,
              "IMPORT",
              source.identity(taking.takes()).orElseGet(() -> UUID.randomUUID().toString()));
      step(
          command,
          Importer.provenance(source, taking.takes()),
          id,
          note ->
              new Importer(host)
                  .run(
                      repository,
                      source,
                      taking.takes(),
                      note,
                      history -> checkHead(history, parent)));
    }
  }

  private void step(
      Command command, String provenance, String id, Function<CommitDetails, Commit> work) {
    boolean cached = host.run(meta -> new History(meta, repository).has(id));
    List<String> notes = List.of();
    if (!cached) {
      catchUp();
      notes =
          work.apply(
                  new CommitDetails(author, provenance, Optional.of(provenance), Optional.of(id)))
              .notVersioned();
    }
    reached = id;
    progress.accept(new Step(command.line(), provenance, repository, id, cached, notes));
  }

  private Commit runSql(String parent, String sql, CommitDetails note) {
    return LockMode.EXCLUSIVE.runInOwnSession(
        host,
        repository,
        history -> {
          MetaTables meta = history.meta();
          checkHead(history, parent);
          history.createSchema();
          Checkouts.checkClean(
              history,
              Tracking.installHeld(meta, repository, name -> true),
              "Commit them, or discard them with a forced checkout.");
          meta.connection().executeOnce("SET LOCAL row_security = on");
          PostgresDialect.INSTANCE
              .split(sql)
              .forEach(statement -> meta.connection().executeOnce(statement.sql()));
          meta.connection().executeOnce("SET CONSTRAINTS ALL IMMEDIATE");
          meta.resetSettings();
          // Tables that the statement made or altered are compared whole, and tracked from here on.
          return new Committer(history)
              .all(Tracking.installHeld(meta, repository, name -> true), note);
        });
  }

  private String start(String ref) {
    return host.run(
        meta -> {
          History history = new History(meta, repository);
          history.create();
          return history.resolve(ref);
        });
  }

  private void catchUp() {
    String image = reached;
    if (image != null && !host.run(meta -> new History(meta, repository).head()).equals(image)) {
      checkouts.run(repository, history -> image, Checkouts.Force.SET_ASIDE);
    }
  }

  private static void checkHead(History history, String expected) {
    if (!history.head().equals(expected)) {
      throw new ConflictException(
          "Someone else moved the HEAD of repository "
              + Names.quote(history.repository())
              + " during the build. Run it again.");
    }
  }
}
