package dev.granary.conformance;

import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;

/**
 * Everything that a backend must do, nested by topic. A backend joins with a JUnit test class that
 * extends this one and passes its fixture; each test then runs on a store without tables.
 */
public abstract class ConformanceSuite {
  private final BackendFixture backend;

  protected ConformanceSuite(BackendFixture backend) {
    this.backend = backend;
  }

  @Nested
  @Tag("Types")
  final class Types extends TypeTests {
    Types() {
      super(backend);
    }
  }

  @Nested
  @Tag("Ordering")
  final class Ordering extends OrderTests {
    Ordering() {
      super(backend);
    }
  }

  @Nested
  @Tag("Filters")
  final class Filters extends FilterTests {
    Filters() {
      super(backend);
    }
  }

  @Nested
  @Tag("Reads")
  final class Reads extends ReadTests {
    Reads() {
      super(backend);
    }
  }

  @Nested
  @Tag("Paging")
  final class Paging extends PagingTests {
    Paging() {
      super(backend);
    }
  }

  @Nested
  @Tag("Links")
  final class Links extends LinkTests {
    Links() {
      super(backend);
    }
  }

  @Nested
  @Tag("Aggregates")
  final class Aggregates extends AggregateTests {
    Aggregates() {
      super(backend);
    }
  }

  @Nested
  @Tag("Writes")
  final class Writes extends WriteTests {
    Writes() {
      super(backend);
    }
  }

  @Nested
  @Tag("BulkWrites")
  final class BulkWrites extends BulkWriteTests {
    BulkWrites() {
      super(backend);
    }
  }

  @Nested
  @Tag("Keys")
  final class Keys extends KeyTests {
    Keys() {
      super(backend);
    }
  }

  @Nested
  @Tag("Constraints")
  final class Constraints extends ConstraintTests {
    Constraints() {
      super(backend);
    }
  }

  @Nested
  @Tag("Naming")
  final class Naming extends NameTests {
    Naming() {
      super(backend);
    }
  }

  @Nested
  @Tag("Transactions")
  final class Transactions extends TransactionTests {
    Transactions() {
      super(backend);
    }
  }

  @Nested
  @Tag("Options")
  final class Options extends OptionTests {
    Options() {
      super(backend);
    }
  }

  @Nested
  @Tag("Isolation")
  final class Isolation extends IsolationTests {
    Isolation() {
      super(backend);
    }
  }

  @Nested
  @Tag("Contention")
  final class Contention extends ContentionTests {
    Contention() {
      super(backend);
    }
  }

  @Nested
  @Tag("Lending")
  final class Lending extends LendingTests {
    Lending() {
      super(backend);
    }
  }

  @Nested
  @Tag("Schemas")
  final class Schemas extends SchemaTests {
    Schemas() {
      super(backend);
    }
  }

  @Nested
  @Tag("Alterations")
  final class Alterations extends AlterationTests {
    Alterations() {
      super(backend);
    }
  }

  @Nested
  @Tag("Redefinitions")
  final class Redefinitions extends RedefinitionTests {
    Redefinitions() {
      super(backend);
    }
  }

  @Nested
  @Tag("Snapshotting")
  final class Snapshotting extends SnapshotTests {
    Snapshotting() {
      super(backend);
    }
  }

  @Nested
  @Tag("Diffs")
  final class Diffs extends DiffTests {
    Diffs() {
      super(backend);
    }
  }

  @Nested
  @Tag("Records")
  final class Records extends RecordTests {
    Records() {
      super(backend);
    }
  }

  @Nested
  @Tag("Mapping")
  final class Mapping extends MappingTests {
    Mapping() {
      super(backend);
    }
  }

  @Nested
  @Tag("Saving")
  final class Saving extends SavingTests {
    Saving() {
      super(backend);
    }
  }

  @Nested
  @Tag("Rules")
  final class Rules extends RuleTests {
    Rules() {
      super(backend);
    }
  }

  @Nested
  @Tag("Cascades")
  final class Cascades extends CascadeTests {
    Cascades() {
      super(backend);
    }
  }

  @Nested
  @Tag("Conversions")
  final class Conversions extends ConversionTests {
    Conversions() {
      super(backend);
    }
  }

  @Nested
  @Tag("Joins")
  final class Joins extends JoinTests {
    Joins() {
      super(backend);
    }
  }

  @Nested
  @Tag("Listening")
  final class Listening extends ListeningTests {
    Listening() {
      super(backend);
    }
  }

  @Nested
  @Tag("ComputedValues")
  final class ComputedValues extends ComputedValueTests {
    ComputedValues() {
      super(backend);
    }
  }

  @Nested
  @Tag("Migrations")
  final class Migrations extends MigrationTests {
    Migrations() {
      super(backend);
    }
  }

  @Nested
  @Tag("Routing")
  final class Routing extends RouterTests {
    Routing() {
      super(backend);
    }
  }

  @Nested
  @Tag("Opening")
  final class Opening extends OpeningTests {
    Opening() {
      super(backend);
    }
  }

  @Nested
  @Tag("Errors")
  final class Errors extends ErrorTests {
    Errors() {
      super(backend);
    }
  }

  @Nested
  @Tag("Threads")
  final class Threads extends ThreadTests {
    Threads() {
      super(backend);
    }
  }

  @Nested
  @Tag("Processes")
  final class Processes extends ProcessTests {
    Processes() {
      super(backend);
    }
  }

  @Nested
  @Tag("Capabilities")
  final class Capabilities extends CapabilityTests {
    Capabilities() {
      super(backend);
    }
  }

  @Nested
  @Tag("RandomOperations")
  final class RandomOperations extends ModelTests {
    RandomOperations() {
      super(backend);
    }
  }
}
