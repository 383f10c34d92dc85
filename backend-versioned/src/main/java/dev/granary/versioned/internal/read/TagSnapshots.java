package dev.granary.versioned.internal.read;

import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.SnapshotKeeper.Entry;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Image;
import dev.granary.versioned.internal.checkout.Checkouts;
import dev.granary.versioned.internal.commit.CommitDetails;
import dev.granary.versioned.internal.commit.Committer;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.ImageMapper.Tag;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.settings.VersionedSettings;
import dev.granary.versioned.internal.working.LockMode;
import jakarta.inject.Inject;
import java.util.List;
import java.util.function.Consumer;

/**
 * A store's snapshots: the tags of its repository. To make one commits, and to restore one checks
 * out.
 */
public final class TagSnapshots implements SnapshotKeeper {
  /** The id of an entry that stands for an image, and not for a tag. */
  private static final long NO_TAG = -1;

  private final RepositoryDatabase host;
  private final Fetcher fetcher;
  private final String repository;
  private final String author;

  @Inject
  TagSnapshots(RepositoryDatabase host, Fetcher fetcher, VersionedSettings settings) {
    this.host = host;
    this.fetcher = fetcher;
    this.repository = settings.repository();
    this.author = settings.author();
  }

  /** An entry that {@link #read} takes, for any image of any repository. */
  public static Entry entryFor(String repository, String ref, Image image) {
    return new Entry(ref, image.created(), NO_TAG + " " + image.id() + " " + repository);
  }

  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    return Committer.tracked(
        host,
        repository,
        (history, working) -> {
          nameCheck.accept(history.tags().stream().map(Tag::name).toList());
          Commit commit =
              new Committer(history).all(working, CommitDetails.of(author, "Snapshot " + name));
          return entry(history.tag(name, commit.image().id()));
        });
  }

  @Override
  public List<Entry> list() {
    return host
        .connections()
        .withConnection(connection -> host.meta(connection).images().tags(repository))
        .stream()
        .map(this::entry)
        .toList();
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    return ImageSession.open(
        host,
        fetcher,
        parts(snapshot).get(2),
        snapshot.name(),
        history -> image(history, snapshot),
        false);
  }

  @Override
  public void restore(Entry snapshot) {
    new Checkouts(host, fetcher)
        .run(repository, history -> image(history, snapshot), Checkouts.Force.ALL);
  }

  /** The branch that is checked out goes back too. */
  @Override
  public void rewind(Entry snapshot) {
    LockMode.EXCLUSIVE.run(
        host,
        repository,
        history -> {
          String image = image(history, snapshot);
          List<String> setAside =
              new Checkouts(host, fetcher).fill(history, image, Checkouts.Force.ALL);
          history.branches().advance(image);
          return setAside;
        });
  }

  @Override
  public void drop(Entry snapshot) {
    host.run(
        meta -> {
          History history = new History(meta, repository);
          history.lock();
          String image = image(history, snapshot);
          meta.images().removeTag(repository, snapshot.name());
          return image;
        });
  }

  private Entry entry(Tag tag) {
    return new Entry(
        tag.name(), tag.created(), tag.number() + " " + tag.image() + " " + repository);
  }

  private static String image(History history, Entry snapshot) {
    long tag = Long.parseLong(parts(snapshot).get(0));
    if (tag != NO_TAG
        && !history.meta().images().hasTag(history.repository(), snapshot.name(), tag)) {
      throw new NotFoundException(
          "The snapshot " + Names.quote(snapshot.name()) + " has been dropped.");
    }
    return parts(snapshot).get(1);
  }

  private static List<String> parts(Entry snapshot) {
    return List.of(snapshot.id().split(" ", 3));
  }
}
