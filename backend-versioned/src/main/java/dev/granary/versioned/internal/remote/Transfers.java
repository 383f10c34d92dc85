package dev.granary.versioned.internal.remote;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Maps;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.versioned.ObjectLocation;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Transfer;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.RepositoryMapper;
import dev.granary.versioned.internal.meta.RepositoryMapper.RemoteRow;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Clone, pull and push. The receiver's history changes in one transaction, so a break leaves it as
 * it was.
 */
public final class Transfers {
  private static final String ORIGIN = "origin";

  /** Where a push is to put objects. */
  public record External(String handler, String place) {}

  private final RepositoryDatabase host;
  private final Servers servers;
  private final Fetcher fetcher;

  public Transfers(RepositoryDatabase host, Servers servers, Fetcher fetcher) {
    this.host = host;
    this.servers = servers;
    this.fetcher = fetcher;
  }

  public Map<String, Remote> remotes(String repository) {
    return host.run(
        meta -> {
          new History(meta, repository).head();
          Map<String, Remote> remotes = new TreeMap<>();
          meta.repositories()
              .remotes(repository)
              .forEach(row -> remotes.put(row.name(), new Remote(row.server(), row.repository())));
          return remotes;
        });
  }

  public void addRemote(String repository, String name, Remote remote) {
    Remote stored = servers.withoutPassword(remote);
    host.run(meta -> add(new History(meta, repository), Names.check("remote", name), stored));
  }

  public void removeRemote(String repository, String name) {
    remote(repository, name);
    host.run(
        meta -> {
          History history = new History(meta, repository);
          history.lock();
          history.branches().track(name, Map.of());
          return meta.repositories().removeRemote(repository, name);
        });
  }

  public Transfer cloneFrom(Remote origin, String repository, boolean download) {
    Remote stored = servers.withoutPassword(origin);
    return receive(
        ORIGIN,
        stored,
        repository,
        download,
        history -> {
          history.create();
          boolean again =
              history
                  .meta()
                  .repositories()
                  .remotes(repository)
                  .contains(new RemoteRow(ORIGIN, stored.server(), stored.repository()));
          if (!again && !history.all().isEmpty()) {
            throw new BadInputException(
                "Repository "
                    + quote(repository)
                    + " has images of its own. Clone under another name, or add a remote and"
                    + " pull.");
          }
          if (!again) {
            add(history, ORIGIN, stored);
          }
          return !again;
        });
  }

  public Transfer pull(String repository, String remote, boolean download) {
    return receive(remote, remote(repository, remote), repository, download, history -> false);
  }

  public Transfer push(String repository, String name, Optional<External> external) {
    Remote remote = remote(repository, name);
    Optional<ObjectLocation> handler = external.map(chosen -> Locations.handler(chosen.handler()));
    try (RepositoryDatabase other = servers.connect(remote, true)) {
      List<ObjectRow> lacking =
          host.run(
              here ->
                  other.run(
                      there -> {
                        History from = new History(here, repository);
                        History to = new History(there, remote.repository());
                        // A push that will be refused uploads nothing.
                        new BranchCopy(from, to).ahead();
                        return lacking(from, to);
                      }));
      fetcher.fetch(
          repository,
          host.run(
              meta ->
                  lacking.stream()
                      .filter(
                          object ->
                              !object.present()
                                  && (handler.isPresent()
                                      || meta.objects().locations(object.id()).isEmpty()))
                      .toList()),
          Fetcher.Way.ANY);
      if (handler.isPresent()) {
        for (ObjectRow object : lacking) {
          host.run(
              meta -> {
                meta.objects()
                    .addLocation(
                        object.id(),
                        Locations.put(meta, object, handler.get(), external.orElseThrow().place()));
                return object;
              });
        }
      }
      Transfer sent =
          host.run(
              here ->
                  other.run(
                      there ->
                          send(
                              new History(here, repository),
                              new History(there, remote.repository()),
                              handler.isPresent())));
      List<String> kept = new ArrayList<>(sent.kept());
      try {
        track(repository, name, other, remote);
      } catch (GranaryException failure) {
        // The push has happened, and an error would say that it has not.
        kept.add(
            "The branches of %s stay as they were last seen, until the next push or pull. %s"
                .formatted(quote(name), failure.getMessage()));
      }
      return new Transfer(
          sent.images(),
          sent.tags(),
          sent.branches(),
          sent.objects() + (handler.isPresent() ? lacking.size() : 0),
          kept);
    }
  }

  /** {@code prepare} runs first, and says whether the repository is a new clone. */
  private Transfer receive(
      String name, Remote remote, String repository, boolean download, Predicate<History> prepare) {
    Transfer received;
    try (RepositoryDatabase other = servers.connect(remote, false)) {
      received =
          other.run(
              there ->
                  host.run(
                      here -> {
                        History history = new History(here, repository);
                        boolean cloning = prepare.test(history);
                        history.lock();
                        History source = new History(there, remote.repository());
                        return new BranchCopy(source, history)
                            .pull(name, cloning, new HistoryCopy(source, history).run());
                      }));
    }
    if (!download) {
      return received;
    }
    List<ObjectRow> absent =
        host.run(
            meta ->
                meta.objects().neededBy(repository).stream()
                    .filter(object -> !object.present())
                    .toList());
    fetcher.fetch(repository, absent, Fetcher.Way.ANY);
    return withObjects(received, absent.size());
  }

  private static Transfer send(History from, History to, boolean externally) {
    to.create();
    to.lock();
    List<ObjectRow> lacking = lacking(from, to);
    Transfer sent = new BranchCopy(from, to).push(new HistoryCopy(from, to).run());
    long copied = 0;
    for (ObjectRow object : lacking) {
      boolean located = !from.meta().objects().locations(object.id()).isEmpty();
      if (located && (externally || !object.present())) {
        continue;
      }
      if (!object.present()) {
        throw new ConflictException(
            "Repository " + quote(from.repository()) + " got images during the push. Push again.");
      }
      Fetcher.copy(
          from.meta(), to.meta(), Objects.requireNonNull(to.meta().objects().lock(object.id())));
      copied++;
    }
    return withObjects(sent, copied);
  }

  private static Transfer withObjects(Transfer transfer, long objects) {
    return new Transfer(
        transfer.images(), transfer.tags(), transfer.branches(), objects, transfer.kept());
  }

  /** Notes where the remote's branches stand after a push, as far as their images are here. */
  private void track(String repository, String name, RepositoryDatabase other, Remote remote) {
    Map<String, String> images =
        other.run(meta -> BranchCopy.images(new History(meta, remote.repository())));
    host.run(
        meta -> {
          History history = new History(meta, repository);
          history.lock();
          Map<String, String> known = new HashMap<>();
          history.branches().of(name).forEach(branch -> known.put(branch.name(), branch.image()));
          known.keySet().retainAll(images.keySet());
          known.putAll(Maps.filterValues(images, history::has));
          history.branches().track(name, known);
          return known;
        });
  }

  /**
   * The sender's objects that the receiving repository does not know of, and whose rows its
   * database lacks.
   */
  private static List<ObjectRow> lacking(History from, History to) {
    Set<String> known =
        to.meta().objects().neededBy(to.repository()).stream()
            .map(ObjectRow::id)
            .collect(Collectors.toSet());
    return from.meta().objects().neededBy(from.repository()).stream()
        .filter(
            object ->
                !known.contains(object.id())
                    && Optional.ofNullable(to.meta().objects().find(object.id()))
                        .filter(ObjectRow::present)
                        .isEmpty())
        .toList();
  }

  private static Remote add(History history, String name, Remote remote) {
    history.lock();
    RepositoryMapper repositories = history.meta().repositories();
    Names.checkDistinct(
        "remote",
        Stream.concat(
                repositories.remotes(history.repository()).stream().map(RemoteRow::name),
                Stream.of(name))
            .toList());
    repositories.addRemote(
        history.repository(), new RemoteRow(name, remote.server(), remote.repository()));
    return remote;
  }

  private Remote remote(String repository, String name) {
    Map<String, Remote> remotes = remotes(repository);
    Remote remote = remotes.get(name);
    if (remote == null) {
      throw new NotFoundException(
          "Repository %s has no remote %s. %s"
              .formatted(
                  quote(repository),
                  quote(Logins.hidePassword(name)),
                  Names.suggest(name, remotes.keySet())));
    }
    return remote;
  }
}
