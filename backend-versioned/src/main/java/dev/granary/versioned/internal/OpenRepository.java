package dev.granary.versioned.internal;

import dev.granary.Change;
import dev.granary.Snapshot;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.versioned.Blame;
import dev.granary.versioned.Branch;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Image;
import dev.granary.versioned.ImageTable;
import dev.granary.versioned.ImageTable.StoredObject;
import dev.granary.versioned.Merge;
import dev.granary.versioned.PendingMerge;
import dev.granary.versioned.Remote;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Repository.Step;
import dev.granary.versioned.Source;
import dev.granary.versioned.TableChange;
import dev.granary.versioned.Take;
import dev.granary.versioned.Transfer;
import dev.granary.versioned.internal.checkout.Checkouts;
import dev.granary.versioned.internal.commit.CommitDetails;
import dev.granary.versioned.internal.commit.Committer;
import dev.granary.versioned.internal.importing.Importer;
import dev.granary.versioned.internal.importing.Origin;
import dev.granary.versioned.internal.importing.Origins;
import dev.granary.versioned.internal.merge.Blamer;
import dev.granary.versioned.internal.merge.Merges;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.ImageMapper.Tag;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.read.Comparisons;
import dev.granary.versioned.internal.read.TagSnapshots;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.Servers;
import dev.granary.versioned.internal.remote.Transfers;
import dev.granary.versioned.internal.sgfile.Build;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** The extension's calls on one repository. */
final class OpenRepository implements Repository {
  private final Fetcher fetcher;
  private final RepositoryDatabase host;
  private final String name;
  private final String author;
  private final ExtensionSupport views;
  private final Comparisons comparisons;
  private final Transfers transfers;
  private final Origins origins;
  private final Merges merges;

  OpenRepository(
      RepositoryDatabase host,
      Servers servers,
      Fetcher fetcher,
      String name,
      String author,
      ExtensionSupport views) {
    this.host = host;
    this.fetcher = fetcher;
    this.name = name;
    this.author = author;
    this.views = views;
    this.merges = new Merges(host, fetcher, views, name);
    this.origins = new Origins(host, servers, fetcher);
    this.comparisons = new Comparisons(host, fetcher, views);
    this.transfers = new Transfers(host, servers, fetcher);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Image image(String ref) {
    return reading(history -> history.image(history.resolve(ref)));
  }

  @Override
  public List<Image> log(String ref) {
    return reading(history -> history.log(history.resolve(ref)));
  }

  @Override
  public List<Image> images() {
    return reading(History::all);
  }

  @Override
  public List<ImageTable> tables(String ref) {
    return reading(
        history ->
            history.tree(history.resolve(ref)).tables().entrySet().stream()
                .map(table -> describe(history.meta(), table.getKey(), table.getValue()))
                .toList());
  }

  @Override
  public Status status() {
    return comparisons.status(name);
  }

  @Override
  public Commit commit(String message) {
    return commit(message, author);
  }

  @Override
  public Commit commit(String message, String committer) {
    if (message.isBlank() || committer.isBlank()) {
      throw new BadInputException("A commit needs a message and an author.");
    }
    CommitDetails note = CommitDetails.of(committer, message);
    Optional<Merge> merge = merges.pending().map(pending -> pending.finish(committer, message));
    if (merge.isPresent()) {
      return committed(merge.get());
    }
    return views.changing(
        () ->
            Committer.tracked(
                host, name, (history, working) -> new Committer(history).all(working, note)));
  }

  @Override
  public List<String> checkout(String ref, boolean force) {
    return views.changing(
        () ->
            new Checkouts(host, fetcher)
                .run(name, ref, force ? Checkouts.Force.ALL : Checkouts.Force.NONE));
  }

  @Override
  public List<Branch> branches() {
    return reading(
        history -> {
          history.head();
          return history.branches().all().stream()
              .map(
                  row ->
                      new Branch(row.ref(), row.image(), row.checkedOut(), !row.remote().isEmpty()))
              .toList();
        });
  }

  @Override
  public void branch(String branch, String ref) {
    changeBranches(history -> history.branches().add(branch, history.resolve(ref)));
  }

  @Override
  public void removeBranch(String branch) {
    changeBranches(history -> history.branches().remove(branch));
  }

  @Override
  public Merge merge(String ref) {
    return merges.merge(ref, author, Optional.empty());
  }

  @Override
  public Merge merge(String ref, String message) {
    if (message.isBlank()) {
      throw new BadInputException("A merge's message cannot be blank.");
    }
    return merges.merge(ref, author, Optional.of(message));
  }

  @Override
  public Merge revert(String ref) {
    return merges.revert(ref, author);
  }

  @Override
  public Merge cherryPick(String ref) {
    return merges.cherryPick(ref);
  }

  @Override
  public Optional<PendingMerge> pendingMerge() {
    return merges.pending().map(PendingMerge.class::cast);
  }

  @Override
  public Stream<Blame> blame(String table, String ref) {
    return Blamer.blame(host, fetcher, name, table, ref);
  }

  @Override
  public void tag(String tag, String ref) {
    if (Set.of(History.HEAD, History.LATEST).contains(Names.check("tag", tag))) {
      throw new BadInputException(
          "HEAD and latest name images by themselves. Choose another name for the tag.");
    }
    reading(
        history -> {
          history.lock();
          Names.checkDistinct(
              "tag",
              Stream.concat(history.tags().stream().map(Tag::name), Stream.of(tag)).toList());
          if (history.branches().find(tag).isPresent()) {
            throw new BadInputException(
                "There is a branch named "
                    + Names.quote(tag)
                    + ". Choose another name for the tag.");
          }
          return history.tag(tag, history.resolve(ref));
        });
  }

  @Override
  public Snapshot snapshot(String ref) {
    return views.snapshot(TagSnapshots.entryFor(name, ref, image(ref)));
  }

  @Override
  public Stream<Change> diff(String from, Optional<String> to, Set<String> tables) {
    return comparisons.diff(name, from, to, tables);
  }

  @Override
  public List<TableChange> totals(String from, Optional<String> to, Set<String> tables) {
    return comparisons.totals(name, from, to, tables);
  }

  @Override
  public Commit importFrom(Source source, List<Take> takes) {
    return views.changing(
        () -> {
          try (Origin origin = origins.open(source)) {
            String provenance = Importer.provenance(origin, takes);
            return new Importer(host)
                .run(
                    name,
                    origin,
                    takes,
                    new CommitDetails(
                        author, provenance, Optional.of(provenance), Optional.empty()),
                    history -> {});
          }
        });
  }

  @Override
  public void build(
      String origin, String text, Map<String, String> parameters, Consumer<Step> progress) {
    Build build = new Build(host, origins, new Checkouts(host, fetcher), name, author, progress);
    views.changing(
        () -> {
          build.run(origin, text, parameters);
          return build;
        });
  }

  @Override
  public Map<String, Remote> remotes() {
    return transfers.remotes(name);
  }

  @Override
  public void addRemote(String remoteName, Remote remote) {
    transfers.addRemote(name, remoteName, remote);
  }

  @Override
  public void removeRemote(String remoteName) {
    transfers.removeRemote(name, remoteName);
  }

  @Override
  public Transfer pull(String remote, boolean download) {
    return transfers.pull(name, remote, download);
  }

  @Override
  public Transfer push(String remote) {
    return transfers.push(name, remote, Optional.empty());
  }

  @Override
  public Transfer push(String remote, String handler, String place) {
    return transfers.push(name, remote, Optional.of(new Transfers.External(handler, place)));
  }

  private Commit committed(Merge merge) {
    if (merge.outcome() == Merge.Outcome.CONFLICTS) {
      throw new BadInputException(
          "Repository "
              + Names.quote(name)
              + " has a merge in progress, with conflicts. Settle them, or abort the merge.");
    }
    return new Commit(
        merge.head(), merge.outcome() == Merge.Outcome.COMMITTED, status().notVersioned());
  }

  private void changeBranches(Consumer<History> change) {
    reading(
        history -> {
          history.lock();
          change.accept(history);
          return history;
        });
  }

  private <T> T reading(Function<History, T> work) {
    return host.run(meta -> work.apply(new History(meta, name)));
  }

  private static ImageTable describe(MetaTables meta, String table, Tree.Entry entry) {
    Chain chain = Chain.of(meta, entry.object());
    return new ImageTable(
        table,
        chain.last().tableRows(),
        chain.objects().stream()
            .map(
                object ->
                    new StoredObject(
                        object.id(),
                        object.parent() == null ? ImageTable.Kind.SNAP : ImageTable.Kind.DIFF,
                        object.ownRows(),
                        object.present(),
                        meta.objects().locations(object.id()).stream()
                            .map(location -> location.handler() + " " + location.address())
                            .toList()))
            .toList());
  }
}
