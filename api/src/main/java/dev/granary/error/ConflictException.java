package dev.granary.error;

import org.jspecify.annotations.Nullable;

/**
 * Other work got in the way. Nothing changed, and the same call or transaction may be tried again.
 */
public final class ConflictException extends GranaryException {
  private static final long serialVersionUID = 1;

  private final boolean lostRace;
  private boolean stale;

  public ConflictException(String message) {
    this(message, null);
  }

  public ConflictException(String message, @Nullable Throwable cause) {
    this(message, cause, false);
  }

  private ConflictException(String message, @Nullable Throwable cause, boolean lostRace) {
    super(message, cause);
    this.lostRace = lostRace;
  }

  /** A conflict for which {@link #isLostRace} is true. */
  public static ConflictException lostRace(String message) {
    return lostRace(message, null);
  }

  public static ConflictException lostRace(String message, @Nullable Throwable cause) {
    return new ConflictException(message, cause, true);
  }

  /**
   * Whether a concurrent transaction won, as in a serialization failure or a deadlock, so that
   * another attempt is likely to succeed at once. A time-out on a lock is no lost race. The store
   * repeats a single write that loses one.
   */
  public boolean isLostRace() {
    return lostRace;
  }

  /** A conflict for which {@link #isStale} is true. */
  public static ConflictException stale(String message) {
    ConflictException conflict = new ConflictException(message);
    conflict.stale = true;
    return conflict;
  }

  /** Whether a record's {@link dev.granary.record.Version} is no longer that of its row. */
  public boolean isStale() {
    return stale;
  }
}
