package dev.granary.versioned;

/**
 * What a merge, revert or cherry-pick did.
 *
 * @param head HEAD afterwards
 * @param conflicts how many stopped it
 */
public record Merge(Outcome outcome, Image head, long conflicts) {
  /** How it ended. */
  public enum Outcome {
    /** There was nothing to take over. */
    UP_TO_DATE,
    /** HEAD was an ancestor of the other image, and has moved there. */
    FAST_FORWARD,
    /** A new image holds the result, and is checked out. */
    COMMITTED,
    /** No table has changed, and {@link Repository#pendingMerge} has the conflicts. */
    CONFLICTS
  }
}
