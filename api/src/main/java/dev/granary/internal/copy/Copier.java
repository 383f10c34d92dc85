package dev.granary.internal.copy;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.Change;
import dev.granary.Copy;
import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Snapshot;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.internal.Failures;
import dev.granary.internal.Names;
import dev.granary.internal.Resources;
import dev.granary.internal.access.Exporter;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.check.Keys;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** One run of a {@link Copy}. */
public final class Copier {
  /**
   * The target as it was, while a copy needs several transactions. It outlives a copy that is
   * killed.
   */
  private static final String UNDO = "before copy";

  private final Storage source;
  private final Optional<Snapshot> asOf;
  private final boolean replace;
  private final Set<String> notes = new LinkedHashSet<>();

  public Copier(Storage source, Optional<String> asOf, boolean replace) {
    this.source = source;
    this.asOf = asOf.map(source.snapshots()::open);
    this.replace = replace;
  }

  public Copy.Result to(Storage target, boolean withSnapshots) {
    List<String> existing = names(target.snapshots().list());
    if (!replace && !existing.isEmpty()) {
      throw existing.contains(UNDO)
          ? new BadInputException(
              "An earlier copy to the target broke off. Copy again and replace it, or restore and"
                  + " drop its snapshot "
                  + quote(UNDO)
                  + ".")
          : notEmpty("snapshots", existing);
    }
    List<Snapshot> replayed = withSnapshots ? replayed(target, existing) : List.of();
    Copy.Result result =
        replayed.isEmpty() ? to(target.store()) : replay(target, replayed, existing.contains(UNDO));
    if (replayed.isEmpty() && existing.contains(UNDO)) {
      target.snapshots().drop(UNDO);
    }
    return result;
  }

  public Copy.Result to(Store target) {
    return finish(target, List.of());
  }

  /** The snapshots that the target lacks. */
  private List<Snapshot> replayed(Storage target, List<String> existing) {
    List<Snapshot> all = source.snapshots().list();
    int last = asOf.map(snapshot -> names(all).indexOf(snapshot.name()) + 1).orElse(all.size());
    List<Snapshot> lacking = new ArrayList<>();
    for (Snapshot snapshot : all.subList(0, last)) {
      if (snapshot.name().equals(UNDO)) {
        continue;
      }
      if (!existing.contains(snapshot.name())) {
        lacking.add(snapshot);
      } else if (!new PortableSource(snapshot, notes::add)
          .isIn(target.snapshots().open(snapshot.name()))) {
        throw new BadInputException(
            "The target has another snapshot named " + quote(snapshot.name()) + ". Drop it first.");
      }
    }
    Names.checkDistinct(
        "snapshot", Stream.concat(existing.stream(), names(lacking).stream()).toList());
    return lacking;
  }

  private Copy.Result replay(Storage target, List<Snapshot> replayed, boolean hasUndo) {
    checkEmpty(target.metadata());
    Snapshots snapshots = target.snapshots();
    if (!hasUndo) {
      snapshots.create(UNDO);
    }
    List<String> made = new ArrayList<>();
    Copy.Result result;
    try {
      Optional<Snapshot> earlier = Optional.empty();
      for (Snapshot snapshot : replayed) {
        PortableSource portable = new PortableSource(snapshot, notes::add);
        Optional<Supplier<Stream<Change>>> difference =
            earlier
                .filter(from -> portable.isInRange())
                .map(from -> () -> source.snapshots().diff(from.name(), snapshot.name()));
        boolean last = made.size() == replayed.size() - 1;
        try {
          target
              .store()
              .transaction(
                  TransactionOptions.defaults().retrying(0),
                  transaction -> new CopyStep(portable, transaction).replay(difference, last));
        } catch (GranaryException failure) {
          throw Failures.prefixed("In snapshot " + quote(snapshot.name()) + ": ", failure);
        }
        snapshots.create(snapshot.name());
        made.add(snapshot.name());
        earlier = Optional.of(snapshot).filter(read -> portable.isInRange());
      }
      result = finish(target.store(), made);
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(
          failure,
          () -> {
            if (snapshots instanceof ExtensionSupport views) {
              views.rewind(UNDO);
            } else {
              snapshots.restore(UNDO);
            }
            made.forEach(snapshots::drop);
            snapshots.drop(UNDO);
          });
      throw failure;
    }
    snapshots.drop(UNDO);
    return result;
  }

  private Copy.Result finish(Store target, List<String> made) {
    if (source.store() instanceof Exporter exporter) {
      exporter.sqlObjects().forEach(thing -> notes.add("Left out " + thing + "."));
    }
    Function<Reader, Copy.Result> copy =
        reader ->
            target.inTransaction(
                TransactionOptions.defaults().retrying(0),
                transaction -> {
                  if (made.isEmpty()) {
                    checkEmpty(transaction.metadata());
                  }
                  PortableSource portable = new PortableSource(reader, notes::add);
                  List<Copy.CopiedTable> tables = new CopyStep(portable, transaction).whole();
                  portable.tables().forEach(table -> passKeys(table, transaction.metadata()));
                  return new Copy.Result(tables, made, List.copyOf(notes));
                });
    return asOf.isPresent() ? copy.apply(asOf.get()) : source.store().read(copy);
  }

  /** Counters only rise, so the present one serves for any earlier moment. */
  private void passKeys(Table table, Metadata target) {
    if (Keys.isCounted(table)
        && source.metadata().find(table.name()).filter(Keys::isCounted).isPresent()) {
      target.reserveKeys(table.name(), source.metadata().highestKey(table.name()));
    }
  }

  private void checkEmpty(Metadata target) {
    List<Table> tables = replace ? List.of() : target.tables();
    if (!tables.isEmpty()) {
      throw notEmpty("tables", Lists.transform(tables, Table::name));
    }
  }

  private static BadInputException notEmpty(String what, List<String> names) {
    return new BadInputException(
        "The target has %s, such as %s. Copy to an empty store, or have this one replaced."
            .formatted(what, quote(names.get(0))));
  }

  private static List<String> names(List<Snapshot> snapshots) {
    return snapshots.stream().map(Snapshot::name).toList();
  }
}
