package dev.granary.spi;

/** What something that a transaction has lent must tell that transaction. */
public interface Loan {
  /** Called before each use. Throws if the transaction has ended, is spoiled or is out of time. */
  void checkUsable();

  /** Called before a use that may write. Throws where the transaction is read-only. */
  void beforeWrite();

  /** Spoils the transaction. */
  void failed(RuntimeException failure);

  /** Adds something to close when the work, or the nested part that it is lent in, ends. */
  void onEnd(Runnable closing);

  /** One of the store's own bindings. */
  <T> T binding(Class<T> type);
}
