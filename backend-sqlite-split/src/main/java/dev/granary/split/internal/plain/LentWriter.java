package dev.granary.split.internal.plain;

import dev.granary.spi.Loan;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.sql.internal.jdbc.Delegation;
import dev.granary.sql.internal.plain.LentTransaction;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.sql.Connection;

/** Lends a transaction's connection behind the same gate as any other of a user's. */
public final class LentWriter {
  private LentWriter() {}

  public static LentTransaction lend(SplitWriteSession session, Loan loan) {
    SqliteConnection physical = SqliteConnection.behind(session.connection().jdbc());
    Connection guarded = GuardedConnection.over(session.databases(), physical);
    // A statement is compiled when it is prepared, and must find the views by then.
    Connection showing =
        Delegation.proxy(
            Connection.class,
            (proxy, method, arguments) -> {
              if (method.getName().startsWith("prepare")) {
                session.showViews();
              }
              return Delegation.pass(guarded, method, arguments);
            });
    return new LentTransaction(
        physical.sql(),
        showing,
        loan,
        (statements, call) -> {
          session.showViews();
          physical.findGeneratedKeys(true);
          Object result;
          try {
            result = call.run();
          } finally {
            physical.findGeneratedKeys(false);
          }
          if (statements.stream()
              .anyMatch(statement -> statement.effect() == ScriptStatement.Effect.CHANGE_SCHEMA)) {
            session.definitionsChanged();
          }
          if (statements.stream().anyMatch(statement -> statement.effect().writes())) {
            session.writtenAnywhere();
          }
          return result;
        });
  }
}
