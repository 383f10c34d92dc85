package dev.granary.internal.access;

import dev.granary.TransactionOptions;
import dev.granary.spi.WriteSession;
import java.util.function.Supplier;

/** A transaction that the caller has open, and will commit or roll back. */
public interface JoinedSessions {
  /** A part of it. To commit that is to keep it in the caller's transaction. */
  WriteSession open(TransactionOptions options);

  /** Undoes all that the work has done in the transaction, in whatever way, if the work throws. */
  <T> T atomically(Supplier<T> work);
}
