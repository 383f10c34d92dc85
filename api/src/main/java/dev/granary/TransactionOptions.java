package dev.granary;

import dev.granary.error.BadInputException;
import dev.granary.internal.Text;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How a transaction runs. Whatever is not set here comes from {@code granary.transactions}.
 * Immutable: methods that change something return a copy.
 *
 * <pre>{@code
 * store.transaction(readCommitted().retrying().timeout(Duration.ofSeconds(5)), work);
 * }</pre>
 */
public final class TransactionOptions {
  /** An isolation level, from the weakest to the strongest. A backend may give a stronger one. */
  public enum Isolation {
    /**
     * Each call sees all that was committed before it, and a write waits for the row's last writer.
     */
    READ_COMMITTED,
    /** All calls see one moment. Of two transactions that write one row, one gets a conflict. */
    SNAPSHOT,
    /**
     * As if the serializable transactions had run one after the other. Otherwise one gets a
     * conflict.
     */
    SERIALIZABLE
  }

  private static final int USUAL_RETRIES = 50;
  private static final int NOTE_LENGTH = 10_000;

  private Optional<Isolation> isolation = Optional.empty();
  private OptionalInt retries = OptionalInt.empty();
  private Optional<Duration> timeout = Optional.empty();
  private Optional<Boolean> readOnly = Optional.empty();
  private String who = "";
  private String why = "";

  private TransactionOptions() {}

  /** Sets nothing. */
  public static TransactionOptions defaults() {
    return new TransactionOptions();
  }

  public static TransactionOptions serializable() {
    return defaults().isolation(Isolation.SERIALIZABLE);
  }

  public static TransactionOptions snapshot() {
    return defaults().isolation(Isolation.SNAPSHOT);
  }

  public static TransactionOptions readCommitted() {
    return defaults().isolation(Isolation.READ_COMMITTED);
  }

  public TransactionOptions isolation(Isolation level) {
    return with(copy -> copy.isolation = Optional.of(level));
  }

  /** As {@link #retrying(int)}, up to 50 times. */
  public TransactionOptions retrying() {
    return retrying(USUAL_RETRIES);
  }

  /**
   * Runs the work again, after a growing pause, when it {@linkplain
   * dev.granary.error.ConflictException#isLostRace loses a race}. So the work must have no effect
   * outside the transaction; see {@link Transaction#afterCommit}.
   */
  public TransactionOptions retrying(int times) {
    if (times < 0) {
      throw new BadInputException("The number of retries must be 0 or more, not " + times + ".");
    }
    return with(copy -> copy.retries = OptionalInt.of(times));
  }

  /**
   * Rolls back, with {@link dev.granary.error.UnavailableException}, unless the commit begins
   * within this time. It covers waits and all attempts.
   */
  public TransactionOptions timeout(Duration limit) {
    if (limit.isNegative() || limit.isZero() || limit.toDays() > 365) {
      throw new BadInputException("A time-out must be above zero, and at most a year.");
    }
    return with(copy -> copy.timeout = Optional.of(limit));
  }

  /** Refuses writes and locks with {@link dev.granary.error.ReadOnlyException}. */
  public TransactionOptions readOnly() {
    return with(copy -> copy.readOnly = Optional.of(true));
  }

  /** Allows writes, where the store's default does not. */
  public TransactionOptions readWrite() {
    return with(copy -> copy.readOnly = Optional.of(false));
  }

  /** Says who makes the transaction and why, for a backend that records it. */
  public TransactionOptions by(String author, String reason) {
    if (!Text.isStorable(author + " " + reason)
        || author.length() > NOTE_LENGTH
        || reason.length() > NOTE_LENGTH) {
      throw new BadInputException(
          "Who and why are valid text of at most " + NOTE_LENGTH + " characters each.");
    }
    return with(
        copy -> {
          copy.who = author;
          copy.why = reason;
        });
  }

  /** These options, with the others' wherever these set nothing. */
  public TransactionOptions orElse(TransactionOptions others) {
    return with(
        copy -> {
          copy.isolation = isolation.or(() -> others.isolation);
          copy.retries = retries.isPresent() ? retries : others.retries;
          copy.timeout = timeout.or(() -> others.timeout);
          copy.readOnly = readOnly.or(() -> others.readOnly);
          copy.who = who.isEmpty() ? others.who : who;
          copy.why = why.isEmpty() ? others.why : why;
        });
  }

  public Optional<Isolation> isolation() {
    return isolation;
  }

  public OptionalInt retries() {
    return retries;
  }

  public Optional<Duration> timeout() {
    return timeout;
  }

  public boolean isReadOnly() {
    return readOnly.orElse(false);
  }

  /** Empty if it is not set. */
  public String who() {
    return who;
  }

  /** Empty if it is not set. */
  public String why() {
    return why;
  }

  private TransactionOptions with(Consumer<TransactionOptions> change) {
    TransactionOptions copy = new TransactionOptions();
    copy.isolation = isolation;
    copy.retries = retries;
    copy.timeout = timeout;
    copy.readOnly = readOnly;
    copy.who = who;
    copy.why = why;
    change.accept(copy);
    return copy;
  }

  private List<Object> parts() {
    return List.of(isolation, retries, timeout, readOnly, who, why);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TransactionOptions options && parts().equals(options.parts());
  }

  @Override
  public int hashCode() {
    return parts().hashCode();
  }

  @Override
  public String toString() {
    return "TransactionOptions" + parts();
  }
}
