package dev.granary.examples;

import dev.granary.Copy;
import dev.granary.Storage;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.Merge;
import dev.granary.versioned.PendingMerge;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Resolution;
import dev.granary.versioned.Versions;
import java.util.List;

/** The Java of the manual's pages on branches and on copying. */
final class Curating {
  private Curating() {}

  static void merge(Storage storage) {
    Repository repository = storage.extension(Versions.class).repository();
    repository.branch("prices", "HEAD");
    repository.checkout("prices", false);
    storage.store().update("grain", "RYE", Row.of("price", 180));
    repository.commit("Rye is dearer");

    repository.checkout("main", false);
    storage.store().update("grain", "RYE", Row.of("price", 160));
    repository.commit("Rye is cheaper");

    if (repository.merge("prices").outcome() == Merge.Outcome.CONFLICTS) {
      PendingMerge merge = repository.pendingMerge().orElseThrow();
      merge.settle("grain", Key.of("RYE"), Resolution.of(Conflict.Side.THEIRS));
      merge.finish();
    }
  }

  static List<String> publish(Storage curated, Storage history) {
    Copy.Result result = Copy.from(curated).withSnapshots().to(history);
    return result.snapshots();
  }
}
