package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random SQL, commits and checkouts: every image must come back as it was dumped. */
@Tag("thorough")
class RandomHistoryTest extends SiteTest {
  /**
   * T and U are tables, N is a number, V a value, C a column. Many of them fail, and so change
   * nothing.
   */
  private static final List<String> ROWS =
      List.of(
          "INSERT INTO T (id, a) SELECT n, V FROM generate_series(N, N + 4) n ON CONFLICT DO"
              + " NOTHING",
          "INSERT INTO T (id, a) VALUES (N, V) ON CONFLICT (id) DO UPDATE SET a = excluded.a",
          "UPDATE T SET C = V WHERE id % 4 = N % 4",
          "UPDATE T SET b = N WHERE id = N",
          "UPDATE T SET id = id + N WHERE id = N",
          "DELETE FROM T WHERE id % 5 = N % 5");

  private static final List<String> DEFINITIONS =
      List.of(
          "CREATE TABLE T (id int PRIMARY KEY, a text, b int)",
          "CREATE TABLE T (id serial PRIMARY KEY, a numeric DEFAULT 1.0, b int UNIQUE)",
          "CREATE TABLE T (id int, a text, b int)",
          "CREATE TABLE T (id int PRIMARY KEY, a text, b int) PARTITION BY RANGE (id); CREATE TABLE"
              + " pN PARTITION OF T FOR VALUES FROM (0) TO (8); CREATE TABLE qN PARTITION OF T"
              + " DEFAULT",
          "DROP TABLE T CASCADE",
          "TRUNCATE T CASCADE",
          "ALTER TABLE T RENAME TO U",
          "ALTER TABLE T ADD C int DEFAULT N",
          "ALTER TABLE T DROP C CASCADE",
          "ALTER TABLE T RENAME b TO c",
          "ALTER TABLE T ALTER C TYPE text",
          "ALTER TABLE T ALTER C SET NOT NULL",
          "ALTER TABLE T ALTER C SET DEFAULT V",
          "ALTER TABLE T ADD PRIMARY KEY (id)",
          "ALTER TABLE T DROP CONSTRAINT T_pkey CASCADE",
          "ALTER TABLE T ADD FOREIGN KEY (b) REFERENCES U ON DELETE CASCADE ON UPDATE CASCADE",
          "ALTER TABLE T ADD FOREIGN KEY (id) REFERENCES U NOT VALID",
          "ALTER TABLE T ADD CHECK (id <> N) NOT VALID",
          "CREATE INDEX ON T (C)",
          "CREATE UNIQUE INDEX ON T (C, b)",
          "COMMENT ON TABLE T IS 'N'");

  static LongStream seeds() {
    long first = Long.getLong("granary.model.seed", 1);
    return LongStream.range(first, first + Long.getLong("granary.model.runs", 3));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyImageComesBackExactly(long seed) throws SQLException {
    Random random = new Random(seed);
    Map<String, List<String>> dumps = new LinkedHashMap<>(Map.of(Image.EMPTY_ID, List.of()));
    List<String> steps = new ArrayList<>();
    try (Connection connection = site.connect()) {
      for (int round = 0; round < 40; round++) {
        for (int count = random.nextInt(12); count >= 0; count--) {
          run(
              connection,
              fill(
                  random,
                  round < 2 && count > 3
                      ? pick(random, DEFINITIONS.subList(0, 4))
                      : pick(random, random.nextInt(3) == 0 ? DEFINITIONS : ROWS)),
              steps);
        }
        if (random.nextInt(4) > 0) {
          steps.add("commit");
          List<String> dump = site.dump();
          assertThat(dumps.computeIfAbsent(main.commit("Round " + round).image().id(), id -> dump))
              .as("%s", steps)
              .isEqualTo(dump);
        } else {
          List<String> images = List.copyOf(dumps.keySet());
          checkOut(
              images.get(images.size() - 1 - random.nextInt(Math.min(images.size(), 6))),
              dumps,
              steps);
        }
      }
    }
    List<String> images = new ArrayList<>(dumps.keySet());
    Collections.shuffle(images, random);
    images.forEach(image -> checkOut(image, dumps, steps));
    assertThat(images).hasSizeGreaterThan(8);
  }

  /**
   * Whatever both sides did to rows and definitions, a merge ends: in an image that checks out, or
   * in conflicts that change nothing.
   */
  @ParameterizedTest
  @MethodSource("seeds")
  void everyMergeEndsInConflictsOrASoundImage(long seed) throws SQLException {
    Random random = new Random(seed);
    List<String> steps = new ArrayList<>();
    int merged = 0;
    try (Connection connection = site.connect()) {
      for (int table = 0; table < 9; table++) {
        run(connection, fill(random, pick(random, DEFINITIONS.subList(0, 4))), steps);
      }
      for (int round = 0; round < 6; round++) {
        main.branch("side" + round, main.commit("Base").image().id());
        for (String branch : List.of("side" + round, "main")) {
          main.checkout(branch, false);
          steps.add("checkout " + branch);
          for (int count = 0; count < 8; count++) {
            run(
                connection,
                fill(random, pick(random, random.nextInt(3) == 0 ? DEFINITIONS : ROWS)),
                steps);
          }
          main.commit("Round " + round);
        }
        merged += merge("side" + round, Conflict.Side.values()[random.nextInt(2)], steps) ? 1 : 0;
      }
    }
    assertThat(merged).isPositive();
  }

  private boolean merge(String branch, Conflict.Side side, List<String> steps) {
    steps.add("merge for " + side);
    List<String> before = site.dump();
    assertThatCode(
            () -> {
              if (main.merge(branch).conflicts() > 0) {
                assertThat(site.dump()).isEqualTo(before);
                PendingMerge merge = main.pendingMerge().orElseThrow();
                assertThat(merge.conflicts()).isNotEmpty();
                if (merge.settle(side) == 0) {
                  assertThat(merge.finish().outcome()).isEqualTo(Merge.Outcome.COMMITTED);
                } else {
                  merge.abort();
                }
              }
            })
        .as("%s", steps)
        .doesNotThrowAnyException();
    List<String> after = site.dump();
    main.checkout(Image.EMPTY_ID, false);
    checkOut("main", Map.of("main", after), steps);
    return !after.equals(before);
  }

  private void checkOut(String image, Map<String, List<String>> dumps, List<String> steps) {
    steps.add("checkout " + List.copyOf(dumps.keySet()).indexOf(image));
    main.checkout(image, true);
    assertThat(site.dump()).as("%s", steps).containsExactlyElementsOf(dumps.get(image));
    assertThat(main.commit("Nothing").created()).as("%s", steps).isFalse();
  }

  private static void run(Connection connection, String sql, List<String> steps) {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
      steps.add(sql);
    } catch (SQLException refused) {
      assertThat(refused.getMessage()).as(sql).doesNotContain("_granary", "written.");
    }
  }

  private static String fill(Random random, String template) {
    String table = pick(random, List.of("t1", "t2", "t3"));
    return Pattern.compile("\\b[TUVC](?=\\b|_pkey)|(?<![A-Z])N\\b")
        .matcher(template)
        .replaceAll(
            match ->
                switch (match.group()) {
                  case "T" -> table;
                  case "U" -> pick(random, List.of("t1", "t2", "t3"));
                  case "C" -> pick(random, List.of("a", "b", "c"));
                  case "V" -> pick(random, List.of("NULL", "'1'", "'2'", "'1.0'", "'3'"));
                  default -> Integer.toString(random.nextInt(12));
                });
  }

  private static String pick(Random random, List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
