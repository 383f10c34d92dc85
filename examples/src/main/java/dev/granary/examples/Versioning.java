package dev.granary.examples;

import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.value.Row;
import dev.granary.versioned.Image;
import dev.granary.versioned.Repository;
import dev.granary.versioned.TableChange;
import dev.granary.versioned.Versions;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Commits on the backend {@code versioned}, and goes back. It needs the tables of {@link ApiTour}.
 */
final class Versioning {
  record Seen(Snapshot then, List<TableChange> changes) {}

  private Versioning() {}

  static Seen goBack(Storage storage) {
    Repository repository = storage.extension(Versions.class).repository();
    Image first = repository.commit("First harvest").image();
    storage.store().update("grain", "RYE", Row.of("price", 180));
    repository.commit("Rye is dearer");

    Snapshot then = repository.snapshot(first.id());
    List<TableChange> changes = repository.totals("HEAD~1", Optional.of("HEAD"), Set.of());
    repository.checkout("HEAD~1", false);
    return new Seen(then, changes);
  }
}
