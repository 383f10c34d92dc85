package org.example.logbook;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.example.logbook.Manifest.Roots;

/** The tables and key counters as one session sees them. A table is opened when it is needed. */
final class Catalog {
  private final Log log;
  private final Map<String, Roots> roots = new HashMap<>();
  private final Map<String, Long> highestKeys = new HashMap<>();
  private final Map<String, StoredTable> opened = new HashMap<>();

  Catalog(Log log, Manifest state) {
    this.log = log;
    resetTo(state);
  }

  List<StoredTable> tables() {
    return roots.keySet().stream().map(this::get).toList();
  }

  boolean has(String table) {
    return roots.containsKey(table);
  }

  StoredTable get(String table) {
    return opened.computeIfAbsent(
        table, name -> StoredTable.open(log, requireNonNull(roots.get(name))));
  }

  void put(StoredTable table) {
    roots.put(table.definition().name(), table.roots());
    opened.put(table.definition().name(), table);
  }

  void remove(String table) {
    roots.remove(table);
    opened.remove(table);
  }

  long highestKey(String table) {
    return highestKeys.getOrDefault(table, 0L);
  }

  void raiseKey(String table, long key) {
    highestKeys.put(table, Math.max(key, highestKey(table)));
  }

  /** These tables and counters, with the snapshots of the manifest that they started from. */
  Manifest state(Manifest start, long logLength) {
    return new Manifest(logLength, roots, highestKeys, start.snapshots());
  }

  void resetTo(Manifest state) {
    opened.clear();
    roots.clear();
    roots.putAll(state.tables());
    highestKeys.clear();
    highestKeys.putAll(state.highestKeys());
  }
}
