package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Reader;
import dev.granary.query.Query;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Conflict.Side;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random edits on two branches, beside a model of three-way merge that works on maps. */
class RandomMergeTest extends SiteTest {
  private static final int KEYS = 14;
  private static final int ROUNDS = 6;

  private Random random;

  /** A table: the names of its three columns, and their cells by key. */
  private record Sheet(List<String> names, Map<Integer, List<Integer>> rows) {
    Sheet copy() {
      return new Sheet(new ArrayList<>(names), new TreeMap<>(rows));
    }
  }

  static LongStream seeds() {
    long first = Long.getLong("granary.model.seed", 1);
    return LongStream.range(first, first + Long.getLong("granary.model.runs", 3));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void mergesAgreeWithTheModel(long seed) {
    random = new Random(seed);
    Sheet base = new Sheet(List.of("a", "b", "c"), new TreeMap<>());
    site.commit("CREATE TABLE t (a int, b int, c int, id int PRIMARY KEY)");
    int conflicts = 0;
    for (int round = 0; round < ROUNDS; round++) {
      String branch = "side" + round;
      int renamer = round == 0 ? -1 : random.nextInt(4);
      main.branch(branch, "HEAD");
      Sheet ours = edit(base, renamer == 0 ? "ours" + round : null);
      main.checkout(branch, false);
      Sheet theirs = edit(base, renamer == 1 ? "theirs" + round : null);
      main.checkout("main", false);

      Map<Integer, Conflict.Kind> expected = new TreeMap<>();
      Map<Integer, Side> choices = new TreeMap<>();
      Sheet merged = new Sheet(renamer == 0 ? ours.names() : theirs.names(), new TreeMap<>());
      for (int key = 0; key < KEYS; key++) {
        List<Integer> was = base.rows().get(key);
        List<Integer> forOurs = merge(was, ours.rows().get(key), theirs.rows().get(key), Side.OURS);
        List<Integer> forTheirs =
            merge(was, ours.rows().get(key), theirs.rows().get(key), Side.THEIRS);
        if (!Objects.equals(forOurs, forTheirs)) {
          expected.put(
              key,
              was == null
                  ? Conflict.Kind.TWO_INSERTS
                  : forOurs == null || forTheirs == null
                      ? Conflict.Kind.EDIT_AND_DELETE
                      : Conflict.Kind.CELL);
          choices.put(key, random.nextBoolean() ? Side.OURS : Side.THEIRS);
        }
        merged.rows().put(key, choices.get(key) == Side.THEIRS ? forTheirs : forOurs);
      }
      merged.rows().values().removeIf(Objects::isNull);

      assertThat(main.merge(branch).conflicts()).as("round %s", round).isEqualTo(expected.size());
      main.pendingMerge()
          .ifPresent(
              merge -> {
                assertThat(
                        merge
                            .conflicts()
                            .collect(
                                Collectors.toMap(
                                    conflict -> conflict.key().require("id", Long.class).intValue(),
                                    Conflict::kind)))
                    .isEqualTo(expected);
                choices.forEach((key, side) -> merge.settle("t", Key.of(key), Resolution.of(side)));
                merge.finish();
              });
      assertThat(read(site.storage.store())).as("round %s", round).isEqualTo(merged);
      assertThat(read(main.snapshot("main"))).isEqualTo(merged);
      conflicts += expected.size();
      base = merged;
    }
    assertThat(conflicts).isPositive();
  }

  /**
   * The model. A row is null where it is absent, and {@code winner} gets whatever both sides
   * changed.
   */
  private static List<Integer> merge(
      List<Integer> base, List<Integer> ours, List<Integer> theirs, Side winner) {
    if (base == null || ours == null || theirs == null) {
      return pick(base, ours, theirs, winner);
    }
    return IntStream.range(0, base.size())
        .mapToObj(at -> pick(base.get(at), ours.get(at), theirs.get(at), winner))
        .toList();
  }

  private static <T> T pick(T base, T ours, T theirs, Side winner) {
    if (Objects.equals(base, ours) || Objects.equals(base, theirs)) {
      return Objects.equals(base, ours) ? theirs : ours;
    }
    return winner == Side.OURS ? ours : theirs;
  }

  /**
   * Makes one or two commits on the branch that is checked out, and renames a column if there is a
   * name for it.
   */
  private Sheet edit(Sheet base, String newName) {
    Sheet sheet = base.copy();
    if (newName != null) {
      int column = random.nextInt(3);
      sql("ALTER TABLE t RENAME " + sheet.names().set(column, newName) + " TO " + newName);
    }
    for (int commit = random.nextInt(2); commit >= 0; commit--) {
      StringBuilder script = new StringBuilder();
      for (int step = 2 + random.nextInt(8); step > 0; step--) {
        int key = random.nextInt(KEYS);
        List<Integer> row =
            new ArrayList<>(
                sheet.rows().containsKey(key)
                    ? sheet.rows().get(key)
                    : Arrays.asList(cell(), cell(), cell()));
        row.set(random.nextInt(3), cell());
        script.append("DELETE FROM t WHERE id = " + key + ";");
        if (sheet.rows().remove(key) == null || random.nextInt(5) > 0) {
          sheet.rows().put(key, row);
          script.append(
              "INSERT INTO t VALUES (%s, %s, %s, %s);"
                  .formatted(row.get(0), row.get(1), row.get(2), key));
        }
      }
      site.commit(script.toString());
    }
    return sheet;
  }

  private Integer cell() {
    return random.nextInt(5) == 0 ? null : random.nextInt(3);
  }

  private static Sheet read(Reader reader) {
    Map<Integer, List<Integer>> rows = new TreeMap<>();
    for (Row row : reader.query("t", Query.all()).rows()) {
      rows.put(
          row.require("id", Long.class).intValue(),
          IntStream.range(0, 3)
              .mapToObj(
                  at -> row.get(at) instanceof Long cell ? Integer.valueOf(cell.intValue()) : null)
              .toList());
    }
    return new Sheet(reader.describe("t").shape().columns().subList(0, 3), rows);
  }
}
