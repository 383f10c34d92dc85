package dev.granary.split.internal.session;

/** Where sessions get their databases, which can be replaced or deleted at any time. */
public interface DatabasePins {
  /** The databases to use now, pinned. */
  OpenDatabases pin();

  /** Whether they are still the ones to use. */
  boolean isCurrent(OpenDatabases databases);

  /** Always pins the same databases, which nothing can replace since no one else has them. */
  static DatabasePins fixed(OpenDatabases only) {
    return new DatabasePins() {
      @Override
      public OpenDatabases pin() {
        if (!only.pin()) {
          throw new IllegalStateException("The databases are closed");
        }
        return only;
      }

      @Override
      public boolean isCurrent(OpenDatabases databases) {
        return true;
      }
    };
  }
}
