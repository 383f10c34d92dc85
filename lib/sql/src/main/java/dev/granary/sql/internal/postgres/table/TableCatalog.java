package dev.granary.sql.internal.postgres.table;

import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.transaction.Lease;
import java.util.List;
import java.util.Optional;

/** How sessions find the tables of one schema. Thread-safe. */
public interface TableCatalog {
  String schema();

  /** The dialect of connections that use this catalogue. */
  default PostgresDialect dialect(PostgresErrors.Explainer explainer) {
    return new PostgresDialect(explainer);
  }

  List<KnownTable> list(SqlConnection connection);

  /** Takes no lock, and finds a partition too. */
  Optional<KnownTable> find(SqlConnection connection, String name);

  /**
   * Finds a table and locks it against changes. One that has changed since the transaction's moment
   * is a conflict.
   */
  Optional<HeldTable> hold(SqlConnection connection, String name);

  /**
   * As {@link #hold}, in a transaction that has done nothing yet, and that may be restarted to
   * avoid that conflict.
   */
  Optional<HeldTable> holdFirst(Lease lease, String name);

  /**
   * Called before a schema change, which the API has checked against the definitions of the
   * transaction's moment. Fails if another such change has committed since.
   */
  void claim(SqlConnection connection);

  /**
   * Conditions that a call without a session must meet, beside finding the definition that it
   * expects.
   */
  default List<String> conditions() {
    return List.of();
  }
}
