package dev.granary;

/**
 * Decides where each operation goes. Every read, write and schema change of a table passes through
 * it after the checks, and the backend acts on its answer. Plain SQL and whole-store work, such as
 * a restore, do not. It is called from many threads and on the hottest paths.
 */
@FunctionalInterface
public interface Router {
  /** Throws to refuse the operation, which then changes nothing. */
  Route route(Operation operation);

  /**
   * Wraps a backend's router to watch, refuse or redirect; see {@link GranaryModule#wrapRouter}.
   */
  @FunctionalInterface
  interface Wrapper {
    /** Called once for each store that opens. The main store's name is {@code default}. */
    Router wrap(String store, Router router);
  }
}
