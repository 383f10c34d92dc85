package dev.granary.versioned.internal;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Iterables;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.internal.Resources;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Source;
import dev.granary.versioned.Transfer;
import dev.granary.versioned.Versions;
import dev.granary.versioned.internal.checkout.Checkouts;
import dev.granary.versioned.internal.checkout.Dependents;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectDialect;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.object.IntegrityChecks;
import dev.granary.versioned.internal.object.ObjectTables;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.Servers;
import dev.granary.versioned.internal.remote.Transfers;
import dev.granary.versioned.internal.settings.VersionedSettings;
import dev.granary.versioned.internal.working.LockMode;
import dev.granary.versioned.internal.working.Tracking;
import dev.granary.versioned.internal.working.WorkingTree;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The extension's calls on a whole database. */
final class Repositories implements Versions {
  /** Each dropped SNAP holds locks until its transaction ends, and the server has only so many. */
  private static final int OBJECTS_AT_ONCE = 200;

  private static final int OBJECTS_NAMED = 20;

  private static final int THINGS_NAMED = 5;

  private final Servers servers;
  private final Fetcher fetcher;
  private final RepositoryDatabase host;
  private final VersionedSettings settings;
  private final ExtensionSupport views;

  @Inject
  Repositories(
      RepositoryDatabase host,
      Servers servers,
      Fetcher fetcher,
      VersionedSettings settings,
      ExtensionSupport views) {
    this.host = host;
    this.servers = servers;
    this.fetcher = fetcher;
    this.settings = settings;
    this.views = views;
  }

  @Override
  public List<String> repositories() {
    return host.run(meta -> meta.repositories().names());
  }

  @Override
  public Repository repository() {
    return handle(settings.repository());
  }

  @Override
  public Repository repository(String name) {
    host.run(meta -> new History(meta, name).head());
    return handle(name);
  }

  @Override
  public Repository init(String name) {
    return views.changing(
        () -> {
          VersionedBackend.init(host, name);
          return handle(name);
        });
  }

  @Override
  public Transfer cloneFrom(Remote origin, String name, boolean download) {
    return views.changing(
        () ->
            new Transfers(host, servers, fetcher)
                .cloneFrom(origin, History.checkName(name), download));
  }

  @Override
  public Commit mount(String name, Source.Mount source) {
    boolean existed = repositories().contains(name);
    boolean hadSchema = host.run(meta -> new History(meta, History.checkName(name)).hasSchema());
    try {
      return init(name).importFrom(source, List.of());
    } catch (GranaryException failure) {
      if (!existed && !(failure instanceof OutcomeUnknownException)) {
        Resources.cleanUp(
            failure, () -> unmount(name, hadSchema ? Unmount.KEEP_TABLES : Unmount.DROP));
      }
      throw failure;
    }
  }

  @Override
  public void unmount(String name, Unmount how) {
    views.changing(
        () ->
            LockMode.EXCLUSIVE.run(
                host,
                name,
                history -> {
                  MetaTables meta = history.meta();
                  WorkingTree working = WorkingTree.read(meta, name);
                  if (how != Unmount.KEEP_TABLES) {
                    checkNothingOutsideNeeds(meta, name);
                  }
                  if (how == Unmount.DROP) {
                    checkNothingIsLost(history, working);
                  }
                  working.tables().values().forEach(table -> Tracking.remove(meta, table));

                  meta.repositories().remove(name);
                  if (how != Unmount.KEEP_TABLES) {
                    meta.connection()
                        .executeOnce("DROP SCHEMA IF EXISTS " + Sql.quote(name) + " CASCADE");
                  }
                  if (name.equals(settings.repository())) {
                    history.create();
                    history.createSchema();
                  }
                  return name;
                }));
  }

  @Override
  public Cleanup cleanup() {
    return views.changing(
        () -> {
          long objects = 0;
          long rows = 0;
          List<ObjectRow> removed;
          do {
            removed =
                host.run(
                    meta -> "LOCK TABLE _granary.cleanup_lock IN ACCESS EXCLUSIVE MODE",
                    Repositories::removeSome);
            objects += removed.size();
            rows += removed.stream().filter(ObjectRow::present).mapToLong(ObjectRow::ownRows).sum();
          } while (removed.size() == OBJECTS_AT_ONCE);
          return new Cleanup(objects, rows);
        });
  }

  @Override
  public long verify() {
    Set<String> damaged = new TreeSet<>();
    long objects = 0;
    long last = 0;
    while (true) {
      long after = last;
      // In parts, as a transaction keeps a lock on each table that it has read.
      List<ObjectRow> checked =
          host.run(
              meta -> {
                List<ObjectRow> part = meta.objects().presentAfter(after, OBJECTS_AT_ONCE);
                for (ObjectRow object : part) {
                  if (!new IntegrityChecks(meta).renew(object)) {
                    damaged.add(Hashes.brief(object.id()));
                  }
                }
                return part;
              });
      if (checked.isEmpty() && damaged.isEmpty()) {
        return objects;
      }
      if (checked.isEmpty()) {
        throw new CorruptException(
            "The content of each of these objects does not match its id: %s. No image that needs one can be read. %s"
                .formatted(
                    String.join(", ", Iterables.limit(damaged, OBJECTS_NAMED)),
                    ObjectDialect.REMEDY));
      }
      objects += checked.size();
      last = checked.get(checked.size() - 1).number();
    }
  }

  private static List<ObjectRow> removeSome(MetaTables meta) {
    List<ObjectRow> unneeded = meta.objects().unneeded(OBJECTS_AT_ONCE);
    unneeded.forEach(new ObjectTables(meta)::remove);
    meta.images().removeUnusedDefinitions();
    meta.repositories().forgetDroppedTables();
    return unneeded;
  }

  private static void checkNothingOutsideNeeds(MetaTables meta, String name) {
    List<String> outside =
        meta.texts(SqlFiles.read(Repositories.class, "outside-dependents.sql"), name, name);
    if (!outside.isEmpty()) {
      throw new BadInputException(
          "Other schemas need repository %s: %s. Drop or change those first, or keep the tables."
              .formatted(
                  quote(name),
                  String.join(", ", outside.subList(0, Math.min(outside.size(), THINGS_NAMED)))));
    }
  }

  private static void checkNothingIsLost(History history, WorkingTree working) {
    String advice = "Force the unmount to drop all of it, or keep the tables.";
    Checkouts.checkClean(history, working, advice);
    List<String> others =
        Stream.concat(working.notVersioned().stream(), Dependents.setAside(history).stream())
            .limit(THINGS_NAMED)
            .toList();
    if (!others.isEmpty()) {
      throw new BadInputException(
          "Repository %s holds what no image does: %s. %s"
              .formatted(quote(history.repository()), String.join(", ", others), advice));
    }
  }

  private Repository handle(String name) {
    return new OpenRepository(host, servers, fetcher, name, settings.author(), views);
  }
}
