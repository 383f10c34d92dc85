package dev.granary.faults;

import com.google.common.base.Joiner;
import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a store holds, in brief: for each view of it, such as the present or a snapshot, the stamp
 * of each table.
 */
record World(SortedMap<String, String> stamps) {
  static final World EMPTY = new World(new TreeMap<>());
  static final String NOW = "now";

  static World parse(String text) {
    return new World(
        new TreeMap<>(Splitter.on(';').omitEmptyStrings().withKeyValueSeparator('=').split(text)));
  }

  World with(String view, String table, Object stamp) {
    SortedMap<String, String> next = new TreeMap<>(stamps);
    next.put(view + "/" + table, stamp.toString());
    return new World(next);
  }

  World with(String view, Map<String, ?> tables) {
    World next = without(view);
    for (Map.Entry<String, ?> table : tables.entrySet()) {
      next = next.with(view, table.getKey(), table.getValue());
    }
    return next;
  }

  World without(String view) {
    return new World(new TreeMap<>(Maps.filterKeys(stamps, key -> !key.startsWith(view + "/"))));
  }

  World copying(String from, String to) {
    return with(to, view(from));
  }

  Map<String, String> view(String view) {
    Map<String, String> tables = new TreeMap<>();
    stamps
        .subMap(view + "/", view + "0")
        .forEach((key, stamp) -> tables.put(key.substring(view.length() + 1), stamp));
    return tables;
  }

  List<String> views(String prefix) {
    return stamps.keySet().stream()
        .filter(key -> key.startsWith(prefix))
        .map(key -> key.substring(0, key.indexOf('/')))
        .distinct()
        .toList();
  }

  @Override
  public String toString() {
    return Joiner.on(';').withKeyValueSeparator('=').join(stamps);
  }
}
