package dev.granary.split.internal.deploy;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.NotFoundException;
import dev.granary.error.ReadOnlyException;
import dev.granary.split.Deployments.Misfit;
import dev.granary.value.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What a carry-over has kept, and what it found no place for. */
final class CarryOverReport {
  private static final int LISTED = 100;

  private final List<Misfit> misfits = new ArrayList<>();
  private long misfitCount;
  private long kept;

  void keep(long rows) {
    kept += rows;
  }

  void refuse(String table, Optional<Key> key, String reason) {
    if (misfitCount++ < LISTED) {
      misfits.add(new Misfit(table, key, reason));
    }
  }

  /** Runs a step, and says whether it worked. If what it carries doesn't fit, that is noted. */
  boolean attempt(String table, Optional<Key> key, Runnable step) {
    try {
      step.run();
      return true;
    } catch (BadInputException
        | ConstraintViolationException
        | NotFoundException
        | ReadOnlyException misfit) {
      refuse(table, key, String.valueOf(misfit.getMessage()));
      return false;
    }
  }

  List<Misfit> misfits() {
    return misfits;
  }

  long misfitCount() {
    return misfitCount;
  }

  long kept() {
    return kept;
  }
}
