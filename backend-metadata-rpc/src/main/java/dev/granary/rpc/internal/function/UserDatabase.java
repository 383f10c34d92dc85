package dev.granary.rpc.internal.function;

import dev.granary.internal.Names;
import dev.granary.internal.Races;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Lease;
import java.util.function.Consumer;
import java.util.function.Function;

/** A user database as one role. Thread-safe. */
@FunctionalInterface
public interface UserDatabase {
  Loan borrow(FunctionDialect dialect);

  static UserDatabase of(Database database) {
    return dialect -> new Loan(database.lease(dialect), database, () -> {});
  }

  /** For one call that changes nothing, and so needs no transaction around it. */
  default <T> T read(Function<Functions, T> call) {
    try (Loan loan = borrow(FunctionDialect.PLAIN)) {
      return Functions.MAPPERS.call(loan.sql(), call);
    }
  }

  /** Commits the call, and repeats it if it loses a race. */
  default <T> T write(Function<Functions, T> call) {
    return transaction(Lease::begin, call);
  }

  default String addSnapshot(String schema, String name) {
    return transaction(
        lease -> lease.begin("REPEATABLE READ"),
        functions -> functions.addSnapshot(schema, name, Names.fold(name)));
  }

  private <T> T transaction(Consumer<Lease> begin, Function<Functions, T> call) {
    return Races.retry(
        () -> {
          try (Loan loan = borrow(FunctionDialect.PLAIN)) {
            begin.accept(loan.lease());
            T result = Functions.MAPPERS.call(loan.sql(), call);
            loan.lease().commit();
            return result;
          }
        });
  }
}
