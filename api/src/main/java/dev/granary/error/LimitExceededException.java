package dev.granary.error;

import org.jspecify.annotations.Nullable;

/** Something is larger than a documented limit, or the disk is full. */
public final class LimitExceededException extends GranaryException {
  private static final long serialVersionUID = 1;

  private final boolean lackOfRoom;

  public LimitExceededException(String message) {
    this(message, null);
  }

  public LimitExceededException(String message, @Nullable Throwable cause) {
    this(message, cause, false);
  }

  private LimitExceededException(String message, @Nullable Throwable cause, boolean lackOfRoom) {
    super(message, cause);
    this.lackOfRoom = lackOfRoom;
  }

  /** For a full disk, or an engine that has run out of memory. */
  public static LimitExceededException lackOfRoom(String message, @Nullable Throwable cause) {
    return new LimitExceededException(message, cause, true);
  }

  /** Whether the data is not at fault, so that the same call can succeed once there is room. */
  public boolean isLackOfRoom() {
    return lackOfRoom;
  }
}
