package dev.granary;

import dev.granary.error.BadInputException;
import dev.granary.internal.copy.Copier;
import java.util.List;
import java.util.Optional;

/**
 * Moves a store's tables, with their keys, references, indexes, notes and rows, into a store of any
 * backend. Rows come from one moment and are streamed, and generated keys go on where the source
 * is. Immutable: options return a copy.
 *
 * <pre>{@code
 * Copy.from(curated).withSnapshots().to(history);
 * }</pre>
 *
 * <p>Before the target commits, its definitions, counts and checksums are compared with the
 * source's, and a difference is reported as corrupt. After any failure the target has the tables,
 * rows and snapshots that it had.
 */
public final class Copy {
  private final Storage source;
  private final Optional<String> asOf;
  private final boolean snapshots;
  private final boolean replace;

  private Copy(Storage source, Optional<String> asOf, boolean snapshots, boolean replace) {
    this.source = source;
    this.asOf = asOf;
    this.snapshots = snapshots;
    this.replace = replace;
  }

  /**
   * What a copy did.
   *
   * @param snapshots the names of those that it made
   * @param notes a sentence for each thing, made with SQL, that the target got in another form or
   *     not at all
   */
  public record Result(List<CopiedTable> tables, List<String> snapshots, List<String> notes) {
    public Result {
      tables = List.copyOf(tables);
      snapshots = List.copyOf(snapshots);
      notes = List.copyOf(notes);
    }
  }

  /**
   * A table that is the same on both sides.
   *
   * @param checksum of its rows, whatever their order and backend
   */
  public record CopiedTable(String name, long rows, String checksum) {}

  public static Copy from(Storage source) {
    return new Copy(source, Optional.empty(), false, false);
  }

  /**
   * Copies a snapshot, and not the present. With {@link #withSnapshots}, it is the last that is
   * replayed.
   */
  public Copy asOf(String snapshot) {
    return new Copy(source, Optional.of(snapshot), snapshots, replace);
  }

  /**
   * First replays the source's snapshots, oldest first, each as its difference from the one before.
   * They keep their names, and get the time of the copy. One that the target has with the same
   * content is passed over; with other content it is bad input. Nothing else may write to the
   * target meanwhile, and its readers see each step.
   */
  public Copy withSnapshots() {
    return new Copy(source, asOf, true, replace);
  }

  /**
   * Lets the target have tables, which are replaced, and snapshots, which stay. Otherwise either is
   * bad input.
   */
  public Copy replacing() {
    return new Copy(source, asOf, snapshots, true);
  }

  /** Without {@link #withSnapshots}, this is one transaction of the target. */
  public Result to(Storage target) {
    if (target.equals(source)) {
      throw new BadInputException(
          "A store cannot be copied to itself. Name another as the target.");
    }
    return new Copier(source, asOf, replace).to(target, snapshots);
  }

  /** For a target that has no snapshots, such as a release that is being built. */
  public Result to(Store target) {
    if (snapshots) {
      throw new BadInputException("Snapshots can only be copied to a Storage.");
    }
    return new Copier(source, asOf, replace).to(target);
  }
}
