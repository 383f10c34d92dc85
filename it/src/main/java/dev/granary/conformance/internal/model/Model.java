package dev.granary.conformance.internal.model;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.NotFoundException;
import dev.granary.schema.Reference;
import dev.granary.value.Row;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** A whole store in memory: its tables, transactions and snapshots. */
final class Model {
  private final Map<String, Model> snapshots = new LinkedHashMap<>();
  private SortedMap<String, Sheet> sheets = new TreeMap<>(Cells::compare);
  private int depth;
  private boolean spoiled;

  /** The tables as they are now, without the snapshots. */
  Model copy() {
    Model copy = new Model();
    copy.sheets.putAll(sheets);
    return copy;
  }

  /** A copy that is inside a transaction, on which to try out that transaction's steps. */
  Model rehearsal() {
    Model copy = copy();
    copy.depth = 1;
    return copy;
  }

  /** Sorted by name. */
  List<Sheet> sheets() {
    return List.copyOf(sheets.values());
  }

  Optional<Sheet> find(String table) {
    return Optional.ofNullable(sheets.get(table));
  }

  Sheet sheet(String table) {
    Refusal.badInputIf(spoiled);
    return find(table).orElseThrow(() -> Refusal.of(NotFoundException.class));
  }

  void set(Sheet sheet) {
    sheets.put(sheet.table().name(), sheet);
  }

  void remove(String table) {
    sheets.remove(table);
  }

  /** Changes one table, and returns the result that the change had on it. */
  <T> T write(String table, Function<Sheet, T> result, UnaryOperator<Sheet> change) {
    return write(
        () -> {
          Sheet before = sheet(table);
          set(change.apply(before));
          return result.apply(before);
        });
  }

  /** As the other form, for a change that may reach other tables. */
  <T> T writeThrough(String table, Function<Sheet, T> result, Consumer<Sheet> change) {
    return write(
        () -> {
          Sheet before = sheet(table);
          change.accept(before);
          return result.apply(before);
        });
  }

  void changeSchema(Runnable change) {
    write(
        () -> {
          checkReferences();
          change.run();
          return true;
        });
  }

  /** All or nothing. A failure spoils the transaction around it, if there is one. */
  private <T> T write(Supplier<T> work) {
    try {
      return transaction(work);
    } catch (Refusal refusal) {
      spoiled = depth > 0;
      throw refusal;
    }
  }

  <T> T transaction(Supplier<T> work) {
    Refusal.badInputIf(spoiled);
    SortedMap<String, Sheet> before = new TreeMap<>(sheets);
    depth++;
    try {
      T result = work.get();
      Refusal.badInputIf(spoiled);
      if (depth == 1) {
        checkReferences();
      }
      return result;
    } catch (RuntimeException failure) {
      sheets = before;
      spoiled = false;
      throw failure;
    } finally {
      depth--;
    }
  }

  /** The row that this one refers to. */
  Optional<Row> parent(Row row, Reference reference) {
    return sheet(reference.target()).rows().stream()
        .filter(parent -> Cells.joins(row, reference.columns(), parent, reference.targetColumns()))
        .findFirst();
  }

  void checkReferences() {
    for (Sheet sheet : sheets()) {
      for (Reference reference : sheet.table().references()) {
        for (Row row : sheet.rows()) {
          boolean whole = reference.columns().stream().allMatch(column -> row.get(column) != null);
          Refusal.violationIf(whole && parent(row, reference).isEmpty(), Kind.REFERENCE);
        }
      }
    }
  }

  List<String> snapshotNames() {
    return List.copyOf(snapshots.keySet());
  }

  Model snapshot(String name) {
    return Optional.ofNullable(snapshots.get(name))
        .orElseThrow(() -> Refusal.of(NotFoundException.class));
  }

  void createSnapshot(String name) {
    Refusal.badInputIf(snapshots.keySet().stream().anyMatch(name::equalsIgnoreCase));
    snapshots.put(name, copy());
  }

  void restore(String name) {
    sheets = new TreeMap<>(snapshot(name).sheets);
  }

  void dropSnapshot(String name) {
    if (snapshots.remove(name) == null) {
      throw Refusal.of(NotFoundException.class);
    }
  }
}
