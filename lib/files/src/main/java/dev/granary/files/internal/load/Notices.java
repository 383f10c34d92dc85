package dev.granary.files.internal.load;

/** Hears what an import has to tell its user. */
@FunctionalInterface
public interface Notices {
  /** Something to show if the import succeeds. */
  void later(String message);

  /** As {@link #later}, for a change to the store, which a dry run doesn't make. */
  default void changed(String message) {
    later(message);
  }

  default Progress progress(String label, long total) {
    return () -> {};
  }
}
