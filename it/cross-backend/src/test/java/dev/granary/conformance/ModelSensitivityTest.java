package dev.granary.conformance;

import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.base.Throwables;
import dev.granary.Change;
import dev.granary.Granary;
import dev.granary.Metadata;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.conformance.internal.model.ModelRun;
import dev.granary.conformance.internal.model.Subject;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.fixtures.SqliteFixture;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.value.Row;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The comparison with the model notices a backend that is wrong in one small way. */
@Tag("thorough")
class ModelSensitivityTest extends Topic {
  /** A wrong version of one method of {@link Store}, {@link Metadata} or {@link Snapshots}. */
  enum Fault {
    PUT_KEEPS_OLD_COLUMNS(
        "put", (real, arguments) -> real.store().upsert((String) arguments[0], (Row) arguments[1])),
    UPDATE_IGNORES_ITS_CONDITION(
        "update",
        (real, arguments) ->
            real.store().update((String) arguments[0], arguments[1], (Row) arguments[2])),
    BULK_WRITE_IS_NOT_ATOMIC("insertAll", Fault::insertOneByOne),
    ORDER_IS_IGNORED("stream", Fault::streamInKeyOrder),
    FAILED_TRANSACTION_COMMITS("inTransaction", Fault::commitAnyway),
    ERROR_IS_OF_THE_WRONG_KIND("insert", Fault::insertWithVagueErrors),
    ERROR_IS_FOREIGN("count", (real, arguments) -> List.of().get(0)),
    ALTERATION_IS_LOST(
        "alter", (real, arguments) -> real.metadata().describe((String) arguments[0])),
    RESTORE_DOES_NOTHING(
        "restore", (real, arguments) -> real.snapshots().open((String) arguments[0])),
    DIFF_MISSES_DELETES("diff", Fault::diffWithoutDeletes);

    final String method;
    final BiFunction<Subject, Object[], Object> instead;

    Fault(String method, BiFunction<Subject, Object[], Object> instead) {
      this.method = method;
      this.instead = instead;
    }

    private static Object insertOneByOne(Subject real, Object[] arguments) {
      List<?> rows = (List<?>) arguments[1];
      rows.forEach(row -> real.store().insert((String) arguments[0], (Row) row));
      return (long) rows.size();
    }

    private static Object streamInKeyOrder(Subject real, Object[] arguments) {
      Query query = (Query) arguments[1];
      return real.store().stream(
          (String) arguments[0],
          where(query.filter())
              .select(query.columns())
              .include(query.links().toArray(Link[]::new))
              .limit(query.limit().orElseThrow()));
    }

    @SuppressWarnings("unchecked")
    private static Object commitAnyway(Subject real, Object[] arguments) {
      Function<Transaction, Object> work = (Function<Transaction, Object>) arguments[0];
      Throwable failure =
          real.store().inTransaction(transaction -> catchThrowable(() -> work.apply(transaction)));
      if (failure != null) {
        Throwables.throwIfUnchecked(failure);
      }
      return true;
    }

    private static Object insertWithVagueErrors(Subject real, Object[] arguments) {
      try {
        return real.store().insert((String) arguments[0], (Row) arguments[1]);
      } catch (ConstraintViolationException violation) {
        throw new BadInputException(violation.getMessage());
      }
    }

    private static Object diffWithoutDeletes(Subject real, Object[] arguments) {
      String from = (String) arguments[0];
      Stream<Change> changes =
          arguments.length == 1
              ? real.snapshots().diff(from)
              : real.snapshots().diff(from, (String) arguments[1]);
      return changes.filter(change -> change.kind() != Change.Kind.DELETE);
    }
  }

  ModelSensitivityTest() {
    super(SqliteFixture.INSTANCE);
  }

  @ParameterizedTest
  @EnumSource(Fault.class)
  void aFaultIsReportedWithItsSeedAndSteps(Fault fault) {
    Optional<String> report =
        LongStream.rangeClosed(1, 10)
            .mapToObj(seed -> run(seed, fault.method, fault.instead))
            .flatMap(Optional::stream)
            .findFirst();
    assertThat(report.orElse("No disagreement"))
        .containsPattern("-Dgranary.model.seed=\\d+")
        .contains("\n1. ", "model:", "backend:");
  }

  @Test
  void theWrapperItselfIsNoFault() {
    assertThat(
            run(
                1,
                "put",
                (real, arguments) -> real.store().put((String) arguments[0], (Row) arguments[1])))
        .isEmpty();
  }

  @Test
  void aSeedAlwaysGivesTheSameSteps() {
    Fault fault = Fault.ERROR_IS_OF_THE_WRONG_KIND;
    List<String> steps = steps(run(1, fault.method, fault.instead));
    assertThat(steps(run(1, fault.method, fault.instead))).isEqualTo(steps).hasSizeGreaterThan(3);
  }

  /** Byte arrays print their identity, which differs from run to run. */
  private static List<String> steps(Optional<String> report) {
    return report.orElseThrow().replaceAll("\\[B@\\w+", "bytes").lines().toList();
  }

  private Optional<String> run(
      long seed, String method, BiFunction<Subject, Object[], Object> instead) {
    try (Storage fresh = Granary.open(newStore())) {
      Subject real = new Subject(fresh.store(), fresh.metadata(), fresh.snapshots());
      Function<Object[], Object> replacement = arguments -> instead.apply(real, arguments);
      Subject faulty =
          new Subject(
              wrap(Store.class, real.store(), method, replacement),
              wrap(Metadata.class, real.metadata(), method, replacement),
              wrap(Snapshots.class, real.snapshots(), method, replacement));
      return ModelRun.firstDisagreement(faulty, seed);
    }
  }

  private static <T> T wrap(
      Class<T> type, T real, String name, Function<Object[], Object> replacement) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              try {
                return method.getName().equals(name)
                    ? replacement.apply(arguments)
                    : method.invoke(real, arguments);
              } catch (InvocationTargetException failure) {
                throw failure.getCause();
              }
            }));
  }
}
