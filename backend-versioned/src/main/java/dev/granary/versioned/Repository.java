package dev.granary.versioned;

import dev.granary.Change;
import dev.granary.Snapshot;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One schema's tables and their history. Thread-safe. Each change is all or nothing.
 *
 * <p>A <i>ref</i> names an image. It is the first of these that fits: {@code HEAD}, {@code latest}
 * (the newest image), a branch, a tag, a remote's branch such as {@code origin/main}, or four or
 * more digits that start one id. {@code ~N} after it goes back N first parents. An unknown ref is
 * not found.
 */
public interface Repository {

  String name();

  Image image(String ref);

  /** An image and its ancestors, children before parents, without the empty image. */
  List<Image> log(String ref);

  /** Every image but the empty one, newest first. */
  List<Image> images();

  /** An image's tables, sorted by name, with the objects that hold their rows. */
  List<ImageTable> tables(String ref);

  /** How the checked-out tables differ from HEAD. */
  Status status();

  /** As {@link #commit(String, String)}, by the configured author. */
  Commit commit(String message);

  /**
   * Records the tables as they are at one moment, and moves HEAD there. Others may write meanwhile:
   * what they commit later stays pending. If nothing has changed, no image is made. The branch that
   * is checked out moves too. A {@link #pendingMerge} is finished, and is bad input if it has
   * conflicts.
   */
  Commit commit(String message, String author);

  /**
   * Makes the tables those of an image, and moves HEAD there. Writers wait meanwhile. HEAD is then
   * on the branch that the ref names, or on the last one if that is at this image, or else on none.
   * Uncommitted changes go along to a branch that is at HEAD.
   *
   * @param force whether to discard uncommitted changes and a pending merge, and to set aside views
   *     and the like that don't fit the image. Without it, either is bad input.
   * @return the views, triggers and grants that are now set aside. Each comes back with the first
   *     checkout that it fits.
   */
  List<String> checkout(String ref, boolean force);

  /** The repository's own by name, then those of its remotes. */
  List<Branch> branches();

  /**
   * Makes a branch at an image, without checking it out. No other branch or tag may have the name.
   */
  void branch(String name, String ref);

  /** Removes a branch that is not checked out. Its images stay. */
  void removeBranch(String name);

  /**
   * Merges an image into HEAD, by cell, and commits and checks out the result. Writers wait
   * meanwhile. Uncommitted changes are bad input. Conflicts are no error: they leave every table as
   * it was, and a {@link #pendingMerge}.
   */
  Merge merge(String ref);

  /** As {@link #merge(String)}, with a message for the image. */
  Merge merge(String ref, String message);

  /**
   * Undoes what an image changed since its first parent, in a new image. It ends as a merge does.
   */
  Merge revert(String ref);

  /**
   * Repeats on HEAD what an image changed since its first parent, with its author and message. It
   * ends as a merge does.
   */
  Merge cherryPick(String ref);

  Optional<PendingMerge> pendingMerge();

  /**
   * For each row that a table has in an image, in key order, the image that last changed it. It
   * looks through merges. Close the stream.
   */
  Stream<Blame> blame(String table, String ref);

  /**
   * Names an image for good. Tags are the store's snapshots, and follow the rules for their names.
   */
  void tag(String name, String ref);

  /**
   * Reads any image without a checkout. Objects that are not here are fetched when they are needed.
   */
  Snapshot snapshot(String ref);

  /**
   * The rows that differ, as {@link dev.granary.Snapshots#diff} describes. A value that its
   * column's type cannot hold, such as NaN, comes as text. Close the stream.
   *
   * @param to empty for the checked-out tables
   * @param tables which to compare; none means all
   */
  Stream<Change> diff(String from, Optional<String> to, Set<String> tables);

  /** As {@link #diff}, in figures, for each table whose rows or definition differ. */
  List<TableChange> totals(String from, Optional<String> to, Set<String> tables);

  /**
   * Adds tables to HEAD as one new image, and checks them out. Other tables keep their uncommitted
   * changes. A table of the same name is replaced, unless it has such changes.
   *
   * @param takes none means every table
   */
  Commit importFrom(Source source, List<Take> takes);

  /**
   * Runs a SGFile, whose steps change this repository until an OUTPUT names another. All of it is
   * parsed first. Each step is atomic, and one that fails leaves the image before it checked out.
   *
   * @param origin what errors call the file
   * @param progress is told of each step as it ends
   */
  void build(String origin, String text, Map<String, String> parameters, Consumer<Step> progress);

  /** By name. They hold no password. */
  Map<String, Remote> remotes();

  void addRemote(String name, Remote remote);

  void removeRemote(String name);

  /**
   * Gets the images, tags and branches that are not here, and moves on the branches that are
   * behind. Neither HEAD, its branch nor any table changes: merge the remote's branch for that.
   *
   * @param download see {@link Versions#cloneFrom}
   */
  Transfer pull(String remote, boolean download);

  /**
   * Sends the images, tags, branches and objects that the remote lacks, making the repository there
   * if need be. If a branch has gone different ways on the two sides, that is bad input and nothing
   * is sent.
   */
  Transfer push(String remote);

  /**
   * As {@link #push(String)}, but puts the objects in an external location, and sends their
   * addresses.
   *
   * @param handler the name of an {@link ObjectLocation}, such as {@code FILE}
   * @param place where that handler is to put them
   */
  Transfer push(String remote, String handler, String place);

  /**
   * The state of the checked-out tables.
   *
   * @param branch the one that HEAD is on
   * @param merging whether there is a {@link #pendingMerge}
   * @param typesChanged whether the definitions of the schema's types or sequences differ
   * @param notVersioned see {@link Commit#notVersioned}
   * @param setAside see {@link #checkout}
   */
  record Status(
      Image head,
      Optional<String> branch,
      boolean merging,
      List<TableChange> changes,
      boolean typesChanged,
      List<String> notVersioned,
      List<String> setAside) {
    public Status {
      changes = List.copyOf(changes);
      notVersioned = List.copyOf(notVersioned);
      setAside = List.copyOf(setAside);
    }

    public boolean isClean() {
      return changes.isEmpty() && !typesChanged;
    }
  }

  /**
   * One step of a SGFile.
   *
   * @param command as its provenance shows it, without passwords
   * @param cached whether the image existed, so that nothing ran
   * @param notes see {@link Commit#notVersioned}
   */
  record Step(
      int line,
      String command,
      String repository,
      String image,
      boolean cached,
      List<String> notes) {
    public Step {
      notes = List.copyOf(notes);
    }
  }
}
