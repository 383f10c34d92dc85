package dev.granary.sql.internal.postgres.table;

import dev.granary.schema.Table;
import dev.granary.sql.internal.statement.Statements;

/**
 * A table that a session has looked up, and whose definition nobody else can change until it ends.
 *
 * @param fingerprint changes with any change of the definition
 * @param lockable whether the role may run LOCK TABLE on it, which a right on some columns does not
 *     allow
 * @param keySequence the oid of the sequence that generates the key, if the session is to move it,
 *     or 0
 */
public record HeldTable(KnownTable known, long fingerprint, boolean lockable, long keySequence) {
  Table definition() {
    return known.definition();
  }

  Statements statements() {
    return known.source.statements();
  }
}
