package dev.granary.sql.internal.transaction;

import dev.granary.TransactionOptions;
import dev.granary.TransactionOptions.Isolation;
import dev.granary.internal.retry.Deadline;
import java.sql.Connection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Where a transaction runs, and how it begins. Immutable. */
public final class TransactionMode {
  public static final TransactionMode READ_COMMITTED =
      new TransactionMode().at(Isolation.READ_COMMITTED);
  public static final TransactionMode SNAPSHOT = new TransactionMode().at(Isolation.SNAPSHOT);
  public static final TransactionMode SERIALIZABLE = new TransactionMode();

  /** The server that a transaction runs on. */
  public enum Place {
    PRIMARY,
    /** A replica that has all that the primary had committed when the call was routed. */
    CURRENT_REPLICA,
    /** A replica that is no further behind than the settings allow. */
    RECENT_REPLICA
  }

  private Isolation isolation = Isolation.SERIALIZABLE;
  private boolean readOnly;
  private List<String> locks = List.of();
  private Map<String, String> settings = Map.of();
  private boolean prefersIndexes;
  private Deadline deadline = Deadline.NEVER;
  private String who = "";
  private String why = "";
  private Place place = Place.PRIMARY;
  private Optional<Connection> joined = Optional.empty();

  private TransactionMode() {}

  /** What a caller has asked for. Its time-out runs from now. */
  public static TransactionMode of(TransactionOptions options) {
    TransactionMode mode = new TransactionMode();
    mode.isolation = options.isolation().orElse(Isolation.SERIALIZABLE);
    mode.readOnly = options.isReadOnly();
    mode.deadline = Deadline.after(options.timeout());
    mode.who = options.who();
    mode.why = options.why();
    return mode;
  }

  public TransactionMode at(Isolation level) {
    return with(copy -> copy.isolation = level);
  }

  public TransactionMode asReadOnly() {
    return with(copy -> copy.readOnly = true);
  }

  public TransactionMode asReadWrite() {
    return with(copy -> copy.readOnly = false);
  }

  /**
   * Adds a LOCK statement. It runs before the snapshot is taken, so the transaction sees all that
   * earlier holders of the lock have committed.
   */
  public TransactionMode locking(String statement) {
    return with(copy -> copy.locks = Stream.concat(locks.stream(), Stream.of(statement)).toList());
  }

  /** Adds parameters of the server that hold until the transaction ends. */
  public TransactionMode setting(Map<String, String> more) {
    Map<String, String> all = new TreeMap<>(settings);
    all.putAll(more);
    return with(copy -> copy.settings = all);
  }

  /**
   * Has small tables read through their indexes too. A serializable scan conflicts with every write
   * of its table.
   */
  public TransactionMode preferringIndexes() {
    return with(copy -> copy.prefersIndexes = true);
  }

  public TransactionMode on(Place server) {
    return with(copy -> copy.place = server);
  }

  /** Makes it a part of the transaction that a caller has open, with the isolation of that. */
  public TransactionMode joining(Connection connection) {
    return with(copy -> copy.joined = Optional.of(connection));
  }

  public Isolation isolation() {
    return isolation;
  }

  public boolean readOnly() {
    return readOnly;
  }

  public List<String> locks() {
    return locks;
  }

  public Map<String, String> settings() {
    return settings;
  }

  public boolean prefersIndexes() {
    return prefersIndexes;
  }

  public Deadline deadline() {
    return deadline;
  }

  public String who() {
    return who;
  }

  public String why() {
    return why;
  }

  public Place place() {
    return place;
  }

  public Optional<Connection> joined() {
    return joined;
  }

  private TransactionMode with(Consumer<TransactionMode> change) {
    TransactionMode copy = new TransactionMode();
    copy.isolation = isolation;
    copy.readOnly = readOnly;
    copy.locks = locks;
    copy.settings = settings;
    copy.prefersIndexes = prefersIndexes;
    copy.deadline = deadline;
    copy.who = who;
    copy.why = why;
    copy.place = place;
    copy.joined = joined;
    change.accept(copy);
    return copy;
  }
}
