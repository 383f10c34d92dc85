package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Storage;
import dev.granary.error.UnavailableException;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The connections to PostgreSQL break or stall. */
@Tag("thorough")
class NetworkTest {
  private static final Set<Activity> IN_SHORT =
      Set.of(Activity.WRITE, Activity.COMMIT, Activity.PUSH, Activity.INGEST);

  @TempDir Path folder;

  static Stream<Arguments> activities() {
    return Runs.activities(Runs.ON_POSTGRES)
        .filter(pair -> Runs.LONG || IN_SHORT.contains(pair.get()[1]));
  }

  @ParameterizedTest
  @MethodSource("activities")
  void aCallThatLosesItsConnectionChangesNothingOrSaysThatItMayHave(
      String backend, Activity activity) throws Exception {
    Site site =
        activity == Activity.REINDEX
            ? Site.hosted(backend, folder).indexed()
            : Site.hosted(backend, folder);
    Address database = site.server().address();
    Random random = Runs.random(backend, activity);
    int strikes = Runs.LONG ? 2 * Runs.strikes(backend) + 6 : activity == Activity.PUSH ? 3 : 1;
    int strike = 0;
    int failures = 0;
    try (Relay relay = new Relay(database);
        Trial trial = new Trial(site.with("postgres.url", relay.url()), activity, random)) {
      // The first round makes tables, and so has more to say than later ones.
      trial.pass((step, after) -> {});
      int answers = answersOfItsStep(trial, activity, relay);
      for (; strike < strikes || (failures == 0 && strike < strikes + 20); strike++) {
        // The last answers are those around the commit.
        long after =
            strike % 2 == 0 ? Math.max(0, answers - 1 - strike / 2) : random.nextInt(answers);
        Trial.Fault cut =
            new Trial.Fault() {
              @Override
              public void arm() {
                relay.cutAfter(after);
              }

              @Override
              public void end() throws SQLException, InterruptedException {
                relay.mend();
                Site.awaitQuiet(database);
                // A pool trusts a connection for half a second after its last use, even one that
                // was cut.
                TimeUnit.MILLISECONDS.sleep(550);
              }
            };
        failures += trial.strike(cut, UnavailableException.class) ? 1 : 0;
      }
    }
    assertThat(failures).isPositive();
    Runs.report("cut-connections", backend, strike, failures);
  }

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#ON_POSTGRES")
  @Timeout(120)
  void aServerThatStallsIsUnavailableUntilItGoesOn(String backend) throws Exception {
    Site site = Site.hosted(backend, folder);
    try (Storage patient = site.open()) {
      Stamps.write(patient.store(), 1, Stamps.ITEM);
    }
    try (Relay relay = new Relay(site.server().address());
        Storage storage =
            site.with("postgres.url", relay.url()).with("postgres.silence-timeout", "3s").open()) {
      // Far more than the system's buffers hold, so that sending blocks.
      Stream<Row> endless =
          LongStream.range(10_000, 100_000)
              .mapToObj(
                  number -> {
                    relay.stall();
                    return Row.of("number", number, "text", "x".repeat(100_000));
                  });
      assertThatThrownBy(() -> storage.store().insertAll(Stamps.ITEM, endless))
          .isInstanceOf(UnavailableException.class);
      assertThatThrownBy(() -> storage.store().count(Stamps.ITEM))
          .isInstanceOf(UnavailableException.class)
          .hasMessageContaining("silence-timeout");

      relay.mend();
      try (Storage patient = site.open()) {
        assertThat(Stamps.read(patient.store())).isEqualTo(Map.of(Stamps.ITEM, 1L));
      }
      assertThat(Trial.patiently(() -> storage.store().count(Stamps.ITEM)))
          .isEqualTo(Stamps.size(Stamps.ITEM, 1));
    }
  }

  @Test
  void theLocksOfAClientThatIsGoneDoNotWaitForItsStatementToEnd() throws Exception {
    Site site = Site.hosted("versioned", folder);
    try (Relay relay = new Relay(site.server().address());
        Storage gone = site.with("postgres.url", relay.url()).open();
        Storage other = site.with("postgres.lock-timeout", "20s").open()) {
      Stamps.write(gone.store(), 1, Stamps.ITEM);
      assertThatThrownBy(
              () ->
                  gone.extension(PlainSql.class)
                      .run(
                          "BEGIN; DELETE FROM item; SELECT 1; SELECT pg_sleep(100)",
                          (columns, rows) ->
                              CompletableFuture.delayedExecutor(300, TimeUnit.MILLISECONDS)
                                  .execute(relay::cut)))
          .isInstanceOf(UnavailableException.class);

      assertThat(other.store().delete(Stamps.ITEM, 1)).isTrue();
    }
  }

  private static int answersOfItsStep(Trial trial, Activity activity, Relay relay) {
    long[] span = new long[2];
    Steps.Witness counter =
        new Steps.Witness() {
          private boolean aimed;

          @Override
          public void begins(String step, World after) {
            aimed = activity.aimsAt(step);
            span[0] = aimed ? relay.answers() : span[0];
          }

          @Override
          public void returned() {
            span[1] = aimed ? relay.answers() : span[1];
          }
        };
    trial.pass(counter);
    return (int) (span[1] - span[0]);
  }
}
