package dev.granary.versioned.internal.remote;

import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Failures;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.versioned.Remote;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.Location;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.ObjectTables;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Gets the rows of absent objects: from their external locations, and then from remotes.
 * Thread-safe.
 */
public final class Fetcher {
  /** Where to look. */
  public enum Way {
    ANY,
    UPSTREAM
  }

  private final RepositoryDatabase host;
  private final Servers servers;

  @Inject
  public Fetcher(RepositoryDatabase host, Servers servers) {
    this.host = host;
    this.servers = servers;
  }

  /** The absent objects in the chains of some. */
  public static List<ObjectRow> absent(MetaTables meta, Collection<String> objects) {
    return objects.stream()
        .flatMap(id -> Chain.of(meta, id).objects().stream())
        .filter(object -> !object.present())
        .distinct()
        .toList();
  }

  /**
   * Fetches each object in a transaction of its own. The caller may hold a connection of the pool.
   */
  public void fetch(String repository, List<ObjectRow> objects, Way way) {
    try (Upstreams upstreams = new Upstreams(meta -> remotes(meta, repository))) {
      for (ObjectRow object : objects) {
        host.runApart(meta -> load(meta, object.id(), way, upstreams));
      }
    }
  }

  /** Fetches inside the caller's transaction, with a repository's remotes. */
  public void fetchInto(MetaTables meta, String repository, List<ObjectRow> objects) {
    fetchFrom(meta, objects.isEmpty() ? List.of() : remotes(meta, repository), objects);
  }

  public void fetchFrom(MetaTables meta, List<Remote> remotes, List<ObjectRow> objects) {
    try (Upstreams upstreams = new Upstreams(unused -> remotes)) {
      objects.forEach(object -> load(meta, object.id(), Way.ANY, upstreams));
    }
  }

  /** Copies one object's rows from a database that has them. */
  static void copy(MetaTables source, MetaTables target, ObjectRow object) {
    ObjectRow there = source.objects().find(object.id());
    if (there == null || !there.present()) {
      throw new NotFoundException("The remote does not have it.");
    }
    try (InputStream content = new ObjectTables(source).open(there)) {
      new ObjectTables(target).load(object, content);
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  private static List<Remote> remotes(MetaTables meta, String repository) {
    return meta.repositories().remotes(repository).stream()
        .map(row -> new Remote(row.server(), row.repository()))
        .toList();
  }

  private boolean load(MetaTables meta, String id, Way way, Upstreams upstreams) {
    ObjectRow object = meta.objects().lock(id);
    if (object == null || object.present()) {
      return false;
    }
    List<Runnable> sources = new ArrayList<>();
    for (Location location : way == Way.ANY ? meta.objects().locations(id) : List.<Location>of()) {
      sources.add(() -> Locations.load(meta, object, location));
    }
    for (Remote remote : upstreams.remotes.apply(meta)) {
      sources.add(() -> upstreams.read(remote, source -> copy(source, meta, object)));
    }
    GranaryException reason =
        new NotFoundException("It has no external location, and the repository has no remote.");
    for (int tried = 0; tried < sources.size(); tried++) {
      Runnable source = sources.get(tried);
      try {
        return Savepoints.around(
            meta.connection(),
            () -> {
              source.run();
              return true;
            });
      } catch (ConflictException race) {
        throw race;
      } catch (GranaryException failure) {
        // That a remote lacks it says less than why another place failed.
        reason = tried == 0 || reason instanceof NotFoundException ? failure : reason;
      }
    }
    throw Failures.prefixed("Cannot fetch object " + Hashes.brief(id) + ". ", reason);
  }

  /** The remotes of one fetch, each connected when it is first needed. */
  private final class Upstreams implements AutoCloseable {
    final Function<MetaTables, List<Remote>> remotes;
    private final Map<Remote, RepositoryDatabase> connected = new HashMap<>();

    Upstreams(Function<MetaTables, List<Remote>> remotes) {
      this.remotes = remotes;
    }

    void read(Remote remote, Consumer<MetaTables> work) {
      connected
          .computeIfAbsent(remote, unused -> servers.connect(remote, false))
          .once(
              source -> {
                work.accept(source);
                return true;
              });
    }

    @Override
    public void close() {
      connected.values().forEach(RepositoryDatabase::close);
    }
  }
}
