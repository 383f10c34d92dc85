package dev.granary.split.internal.session;

import dev.granary.spi.Loan;
import dev.granary.sql.internal.plain.LentTransaction;

/** Lends a transaction to users' SQL. */
@FunctionalInterface
public interface Lender {
  LentTransaction lend(SplitWriteSession session, Loan loan);
}
