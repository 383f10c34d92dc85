package dev.granary.versioned;

import dev.granary.Capability;
import java.util.List;

/**
 * The repositories of one database. A repository is a schema of ordinary tables, with their
 * history. Thread-safe. No call here takes part in an API transaction, and to commit, check out or
 * import from inside one's work is bad input.
 */
public interface Versions {
  Capability CAPABILITY = Capability.of("versions", Versions.class);

  /** Their names, sorted. */
  List<String> repositories();

  /** The one whose tables are the store's. */
  Repository repository();

  /** An unknown name is not found. */
  Repository repository(String name);

  /**
   * Makes a repository, unless it exists. A schema of that name is adopted in place, with its
   * tables as uncommitted changes.
   */
  Repository init(String name);

  /**
   * Copies a repository's images and tags into one that is absent or has no images, which gets it
   * as the remote {@code origin}. Nothing is checked out.
   *
   * @param download whether to fetch all objects now, and not when they are first needed
   */
  Transfer cloneFrom(Remote origin, String name, boolean download);

  /**
   * Imports every table of a foreign database as one image, into a repository that is made if
   * absent.
   */
  Commit mount(String name, Source.Mount source);

  /**
   * Ends a repository with its images, tags and remotes. Its objects stay until a {@link #cleanup}.
   * The store's own repository starts again, with no history.
   */
  void unmount(String name, Unmount how);

  /**
   * Deletes the objects that no image needs. It waits for commits and transfers, and they for it.
   */
  Cleanup cleanup();

  /**
   * Checks the rows of every object in the database against its id, and returns how many objects
   * there are. A difference throws {@link dev.granary.error.CorruptException}, as every later use
   * of that object does.
   */
  long verify();

  /** What becomes of the schema. */
  enum Unmount {
    /** It is dropped, unless it holds uncommitted changes or anything that is not versioned. */
    DROP,
    /**
     * It is dropped with all that it holds. If another schema needs any of that, even this is bad
     * input.
     */
    FORCE,
    /** It stays, as plain tables. */
    KEEP_TABLES
  }

  /** How many objects a cleanup deleted, and how many rows they had here. */
  record Cleanup(long objects, long rows) {}
}
