package dev.granary.conformance;

import org.junit.jupiter.api.Nested;

/**
 * Everything that a backend must do, nested by topic. A backend joins with a JUnit test class that
 * extends this one and passes its fixture; each test then runs on a new store.
 */
public abstract class ConformanceSuite {
  private final BackendFixture backend;

  protected ConformanceSuite(BackendFixture backend) {
    this.backend = backend;
  }

  @Nested
  final class Types extends TypeTests {
    Types() {
      super(backend);
    }
  }

  @Nested
  final class Ordering extends OrderTests {
    Ordering() {
      super(backend);
    }
  }

  @Nested
  final class Filters extends FilterTests {
    Filters() {
      super(backend);
    }
  }

  @Nested
  final class Reads extends ReadTests {
    Reads() {
      super(backend);
    }
  }

  @Nested
  final class Paging extends PagingTests {
    Paging() {
      super(backend);
    }
  }

  @Nested
  final class Links extends LinkTests {
    Links() {
      super(backend);
    }
  }

  @Nested
  final class Aggregates extends AggregateTests {
    Aggregates() {
      super(backend);
    }
  }

  @Nested
  final class Writes extends WriteTests {
    Writes() {
      super(backend);
    }
  }

  @Nested
  final class BulkWrites extends BulkWriteTests {
    BulkWrites() {
      super(backend);
    }
  }

  @Nested
  final class Keys extends KeyTests {
    Keys() {
      super(backend);
    }
  }

  @Nested
  final class Constraints extends ConstraintTests {
    Constraints() {
      super(backend);
    }
  }

  @Nested
  final class Naming extends NameTests {
    Naming() {
      super(backend);
    }
  }

  @Nested
  final class Transactions extends TransactionTests {
    Transactions() {
      super(backend);
    }
  }

  @Nested
  final class Schemas extends SchemaTests {
    Schemas() {
      super(backend);
    }
  }

  @Nested
  final class Alterations extends AlterationTests {
    Alterations() {
      super(backend);
    }
  }

  @Nested
  final class Snapshotting extends SnapshotTests {
    Snapshotting() {
      super(backend);
    }
  }

  @Nested
  final class Diffs extends DiffTests {
    Diffs() {
      super(backend);
    }
  }

  @Nested
  final class Records extends RecordTests {
    Records() {
      super(backend);
    }
  }

  @Nested
  final class Routing extends RouterTests {
    Routing() {
      super(backend);
    }
  }

  @Nested
  final class Opening extends OpeningTests {
    Opening() {
      super(backend);
    }
  }

  @Nested
  final class Errors extends ErrorTests {
    Errors() {
      super(backend);
    }
  }

  @Nested
  final class Threads extends ThreadTests {
    Threads() {
      super(backend);
    }
  }

  @Nested
  final class Processes extends ProcessTests {
    Processes() {
      super(backend);
    }
  }

  @Nested
  final class Capabilities extends CapabilityTests {
    Capabilities() {
      super(backend);
    }
  }

  @Nested
  final class RandomOperations extends ModelTests {
    RandomOperations() {
      super(backend);
    }
  }
}
