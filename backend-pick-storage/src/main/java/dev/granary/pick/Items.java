package dev.granary.pick;

import dev.granary.Capability;
import dev.granary.Transaction;
import dev.granary.schema.Column;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * The rows of a store as items, each with a uuid, sheets, links and a view. Thread-safe, except for
 * the result of {@link #in}. An unknown table is not found.
 */
public interface Items {
  Capability CAPABILITY = Capability.of("items", Items.class, Blobs.class, Indexing.class);

  /** The same calls with a datastore forced on them. */
  Items from(Datastore datastore);

  /** The same calls, accepting what Elasticsearch has now. Results say whether that is current. */
  Items allowStale();

  /** The same calls as part of a transaction. They use the database, so search is refused. */
  Items in(Transaction transaction);

  /** Starts a unit of work for this thread. It keeps the datastore of the scope around it. */
  Scope scope();

  /**
   * Starts a unit of work in which this thread's reads, those of the Store too, ask for a
   * datastore.
   */
  Scope scope(Datastore datastore);

  Optional<Item> find(UUID uuid);

  Optional<Item> find(String table, Object key);

  /** Finds an item by the columns of a unique index, or of the key. Other columns are bad input. */
  Optional<Item> findUnique(String table, Row values);

  /** The uuid of the item that has this key, or had it and has not been purged. */
  Optional<UUID> uuid(String table, Object key);

  Optional<View> view(UUID uuid);

  Optional<View> view(String table, Object key);

  /** The links that point at an item, by table and key, from the database. Close the stream. */
  Stream<Item.Link> reverseLinks(UUID uuid);

  /** The sid of each of these items that exists, from the database. */
  Map<UUID, Long> sids(Collection<UUID> uuids);

  /**
   * The highest sid in the database, or 0. Transactions do not commit in the order of their sids.
   */
  long maxSid();

  /**
   * Every revision of an item's sheets, oldest first, deletions too. Close the stream. Unsupported
   * for a table whose properties live in Elasticsearch.
   */
  Stream<Revision> history(UUID uuid);

  /** An item's named sheets. They stay in the database, and are in no document or view. */
  Map<String, Json> sheets(UUID uuid);

  /** Sets a named sheet of an existing item, and returns its sid. Deleting the item ends it. */
  long putSheet(UUID uuid, String name, Json properties);

  /** Ends a named sheet, and says whether there was one. */
  boolean removeSheet(UUID uuid, String name);

  /**
   * Removes an item, present or deleted, with its history, blobs and document, from every snapshot
   * too. While other items link to it, this is a constraint violation that names them.
   */
  void purge(UUID uuid);

  /**
   * Sets what a table's view embeds, for every process. If that is a change, the table is indexed
   * again.
   */
  void embed(String table, List<Embed> embeds);

  default void embed(String table, Embed... embeds) {
    embed(table, List.of(embeds));
  }

  List<Embed> embeds(String table);

  /**
   * What a {@link Search} of the table can name: its columns but those of JSON, embedded ones, and
   * calculated properties.
   */
  List<Column> fields(String table);

  /**
   * Sets a table's calculated properties. Their names, types and versions are stored; the functions
   * are not, so every process that indexes the table, or builds its views, makes this call.
   */
  void calculate(String table, List<Calculation> calculations);

  default void calculate(String table, Calculation... calculations) {
    calculate(table, List.of(calculations));
  }

  /**
   * Searches a table's views. Unless stale results are allowed, it first waits until every write
   * that has returned is searchable, and is unavailable if that takes longer than {@code catch-up}.
   */
  SearchResult search(String table, Search search);

  /**
   * All hits of a search, from one moment of the index, without facets or a limit. Close the
   * stream.
   */
  Stream<SearchResult.Hit> stream(String table, Search search);
}
