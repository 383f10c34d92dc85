package dev.granary.sql.internal.session;

import dev.granary.TransactionOptions;
import dev.granary.error.UnsupportedException;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.EnumSet;
import java.util.Set;

/** A relational backend, which takes a caller's options as the mode of its transactions. */
public interface SqlBackend extends Backend {
  WriteSession write(TransactionMode mode);

  /** Its writes have the mode, and its reads run at the mode's place. */
  AutoCommit autoCommit(TransactionMode mode);

  @Override
  default Set<Feature> features() {
    return EnumSet.allOf(Feature.class);
  }

  /** See {@link Backend#writeSchema}. */
  default WriteSession writeSchema(TransactionMode mode) {
    return write(mode);
  }

  /** A session at a mode's place. It is called only for a backend that has replicas. */
  default ReadSession read(TransactionMode mode) {
    throw new UnsupportedException("This backend has no replicas.");
  }

  @Override
  default WriteSession write() {
    return write(TransactionMode.SERIALIZABLE);
  }

  @Override
  default WriteSession writeSchema() {
    return writeSchema(TransactionMode.SERIALIZABLE);
  }

  @Override
  default AutoCommit autoCommit() {
    return autoCommit(TransactionMode.SERIALIZABLE);
  }

  @Override
  default Backend with(TransactionOptions options) {
    return new View(this, options);
  }

  /** The backend with options. A change of definitions is serializable whatever they say. */
  record View(SqlBackend backend, TransactionOptions options) implements Backend {
    @Override
    public ReadSession read(ReadSession.Scope scope) {
      return backend.read(scope);
    }

    @Override
    public WriteSession write() {
      return backend.write(TransactionMode.of(options));
    }

    @Override
    public WriteSession writeSchema() {
      return backend.writeSchema(
          TransactionMode.of(options).at(TransactionOptions.Isolation.SERIALIZABLE));
    }

    @Override
    public AutoCommit autoCommit() {
      return backend.autoCommit(TransactionMode.of(options));
    }

    @Override
    public Backend with(TransactionOptions others) {
      return backend.with(others.orElse(options));
    }

    @Override
    public SnapshotKeeper snapshots() {
      return backend.snapshots();
    }

    @Override
    public void close() {
      // The backend is its owner's to close.
    }
  }
}
