package dev.granary.rpc;

import dev.granary.Metadata;
import dev.granary.Snapshots;
import dev.granary.Store;
import dev.granary.value.Json;

/**
 * One user's access. PostgreSQL decides about its objects, by the role that the user has there.
 * Thread-safe.
 */
public interface Caller {
  /** The configured schema of database 1, as the user's role may see it. */
  Store store();

  Metadata metadata();

  Snapshots snapshots();

  /** A table of that schema as {@code tables.get} describes it, with its side metadata. */
  Json details(String table);

  /**
   * Sets members of a table's side metadata, such as {@code column_order}. It takes the table's
   * owner.
   */
  void setSideMetadata(String table, Json members);

  /**
   * Sets a column's display options, an object, or clears them with JSON's null. It takes the
   * table's owner.
   */
  void setDisplayOptions(String table, String column, Json options);

  /**
   * Runs a method of the service in this process, as one transaction. Like plain SQL, it does not
   * pass the Router.
   *
   * @param params an array or an object
   */
  Json call(String method, Json params);
}
