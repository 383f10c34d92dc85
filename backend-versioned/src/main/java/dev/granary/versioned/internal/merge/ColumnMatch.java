package dev.granary.versioned.internal.merge;

import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.meta.Meta;
import dev.granary.versioned.internal.object.Layout;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds which columns of a table are those of an earlier version. An image does not record a
 * rename, so it is told from names, positions and a sample of rows. In doubt a column counts as
 * dropped and another as added, which a merge reports if the other side touched the first.
 */
final class ColumnMatch {
  static final int NEW = -1;

  private static final int SAMPLE_ROWS = 500;
  private static final int SAMPLE_CHARACTERS = 100;
  private static final double ENOUGH = 0.5;

  private final Target earlier;
  private final Target later;
  private final List<Field> before;
  private final List<Field> after;
  private final List<Integer> origins;

  /** Rows that both versions have: the earlier cells, then the later ones. */
  private List<List<@Nullable String>> sample = List.of();

  private ColumnMatch(Target earlier, Target later) {
    this.earlier = earlier;
    this.later = later;
    this.before = earlier.definition().columns();
    this.after = later.definition().columns();
    this.origins = new ArrayList<>(Collections.nCopies(after.size(), NEW));
  }

  /** For each later column, its earlier position or {@link #NEW}. */
  static List<Integer> origins(Meta meta, Target earlier, Target later) {
    return new ColumnMatch(earlier, later).find(meta);
  }

  /**
   * The rows that two versions with the same key both have, as {@code was} and {@code now}, for a
   * FROM clause.
   */
  static String pairs(Target earlier, Target later, String limit) {
    Layout was = earlier.rows().layout();
    Layout now = later.rows().layout();
    String start = "(" + earlier.rows().all() + limit + ") AS was";
    return was.equals(now)
        ? "%s, LATERAL (%s OFFSET 0) AS now".formatted(start, later.rows().at("was"))
        : "%s JOIN (%s) AS now ON ROW(%s)::text = ROW(%s)::text"
            .formatted(
                start,
                later.rows().all(),
                Layout.list("was.", was.keyColumns()),
                Layout.list("now.", now.keyColumns()));
  }

  private List<Integer> find(Meta meta) {
    boolean onlyAdded =
        before.size() <= after.size()
            && IntStream.range(0, before.size()).allMatch(at -> sameName(at, at));
    if (!onlyAdded && matchKey()) {
      sample = readSample(meta);
      match((was, now) -> sameName(was, now) && agreement(was, now) >= ENOUGH);
      for (double least : new double[] {1, ENOUGH}) {
        match((was, now) -> mayBeRenamed(was, now) && agreement(was, now) >= least);
      }
    }
    match(this::sameName);
    matchBetweenNeighbours();
    return origins;
  }

  /** Returns whether rows can be paired. */
  private boolean matchKey() {
    List<Integer> was = earlier.rows().layout().key();
    List<Integer> now = later.rows().layout().key();
    if (was.isEmpty() || was.size() != now.size()) {
      return earlier.rows().layout().equals(later.rows().layout());
    }
    for (int part = 0; part < was.size(); part++) {
      String name = after.get(now.get(part)).name();
      boolean renamed =
          mayBeRenamed(was.get(part), now.get(part))
              && (was.get(part).equals(now.get(part))
                  || before.stream().noneMatch(field -> field.name().equals(name)));
      if (!sameName(was.get(part), now.get(part)) && !renamed) {
        return false;
      }
    }
    IntStream.range(0, was.size()).forEach(part -> origins.set(now.get(part), was.get(part)));
    return true;
  }

  private void match(BiPredicate<Integer, Integer> same) {
    for (int now = 0; now < after.size(); now++) {
      for (int was = 0; was < before.size() && origins.get(now) == NEW; was++) {
        if (same.test(was, now) && !origins.contains(was)) {
          origins.set(now, was);
        }
      }
    }
  }

  /**
   * PostgreSQL adds columns at the end, so one that has taken another's place before an old column
   * is that one.
   */
  private void matchBetweenNeighbours() {
    int last = -1;
    for (int now = 0; now < after.size(); now++) {
      if (origins.get(now) == NEW) {
        continue;
      }
      int shift = origins.get(now) - now;
      boolean sameGap = shift == (last < 0 ? 0 : origins.get(last) - last);
      for (int gap = last + 1; sameGap && gap < now; gap++) {
        int was = gap + shift;
        boolean contradicted =
            sample.stream().anyMatch(row -> row.get(was) != null) && agreeing(was, gap).isEmpty();
        if (!contradicted && !origins.contains(was)) {
          origins.set(gap, was);
        }
      }
      last = now;
    }
  }

  private boolean sameName(int was, int now) {
    return before.get(was).name().equals(after.get(now).name());
  }

  private boolean mayBeRenamed(int was, int now) {
    return now <= was && before.get(was).type().equals(after.get(now).type());
  }

  /**
   * The share of an earlier column's values that a later one has. One value alone may come from a
   * default.
   */
  private double agreement(int was, int now) {
    List<String> agreeing = agreeing(was, now);
    if (agreeing.isEmpty()
        || (!sameName(was, now)
            && after.get(now).expression() != null
            && Set.copyOf(agreeing).size() == 1)) {
      return 0;
    }
    return agreeing.size() / (double) sample.stream().filter(row -> row.get(was) != null).count();
  }

  private List<String> agreeing(int was, int now) {
    return sample.stream()
        .flatMap(
            row ->
                Stream.ofNullable(row.get(was))
                    .filter(cell -> cell.equals(row.get(before.size() + now))))
        .toList();
  }

  private List<List<@Nullable String>> readSample(Meta meta) {
    String cells =
        Stream.concat(
                earlier.rows().layout().cells().stream().map(cell -> "was." + cell),
                later.rows().layout().cells().stream().map(cell -> "now." + cell))
            .map(cell -> "left(" + cell + "::text, " + SAMPLE_CHARACTERS + ")")
            .collect(Collectors.joining(", "));
    return meta
        .texts(
            "SELECT to_json(ARRAY[%s]::text[])::text FROM %s"
                .formatted(cells, pairs(earlier, later, " LIMIT " + SAMPLE_ROWS)))
        .stream()
        .map(Heading::texts)
        .toList();
  }
}
