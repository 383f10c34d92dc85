package dev.granary.pick;

import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * The upkeep of the index. Any number of threads and processes may do it at once. Without
 * Elasticsearch every call but {@link #status} is unsupported, and while it is down, unavailable.
 */
public interface Indexing {
  /**
   * The state of the index, and of the outbox that feeds it.
   *
   * @param index the name of the index that answers reads
   * @param detail what is wrong or under way; empty if nothing is
   * @param pending entries of the outbox that wait to be indexed
   * @param setAside items that could not be indexed
   * @param answered reads that Elasticsearch has answered for this storage
   */
  record Status(
      State state,
      Optional<String> index,
      String detail,
      long documents,
      long pending,
      long setAside,
      long answered) {}

  /** Whether Elasticsearch can answer. */
  enum State {
    /** No hosts are configured. */
    ABSENT,
    DOWN,
    /** There is no index of this database yet. An indexer builds one. */
    UNBUILT,
    /** Some writes are not searchable. */
    BEHIND,
    CURRENT
  }

  /** An item that is not indexed, and why. Its next write, or {@link #retry}, tries it again. */
  record Failure(String table, UUID uuid, int attempts, String reason) {}

  /**
   * The result of comparing the two stores.
   *
   * @param checked how many items were compared with their documents
   * @param found how many differences there were
   * @param examples the first 100 of those
   * @param remaining how many are left, after the repair if one was asked for
   */
  record Verification(long checked, long found, List<Difference> examples, long remaining) {}

  /**
   * One way in which the stores disagree. The id is an item's uuid, or that of a stray document.
   */
  record Difference(Kind kind, String table, String id) {
    /** What is wrong. */
    public enum Kind {
      MISSING,
      DIFFERENT,
      /** The document has no item. */
      EXTRA,
      /**
       * Properties that live in Elasticsearch are gone. Only writing the item again repairs that.
       */
      LOST
    }
  }

  Status status();

  /** The first 1,000 items that are set aside. */
  List<Failure> failures();

  /** Puts the items that are set aside back into the outbox, and returns how many there were. */
  long retry();

  /**
   * Returns once every write that had returned is searchable or set aside. It builds the index if
   * there is none.
   *
   * @return how many documents this process wrote meanwhile
   */
  long drain();

  /** Indexes, through any outage, until the thread is interrupted or the storage is closed. */
  void watch();

  /**
   * Builds a new index and switches to it, while reads and writes go on. Returns its number of
   * items.
   */
  long reindex();

  /** Drains the outbox and compares every item with its document. */
  Verification verify();

  /** As {@link #verify}, and then mends what differs. */
  Verification repair();
}
