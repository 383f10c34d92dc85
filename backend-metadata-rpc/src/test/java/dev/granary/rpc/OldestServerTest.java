package dev.granary.rpc;

import com.google.common.base.Suppliers;
import dev.granary.fixtures.ScratchServer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The tests that use most of the SQL, on PostgreSQL 15. */
@EnabledOnOs(OS.LINUX)
@Tag("thorough")
class OldestServerTest {
  private static final Supplier<ScratchServer> OLDEST = Suppliers.memoize(ScratchServer::oldest);

  @Nested
  class Records extends RecordsTest {
    @Override
    Rig newRig() {
      return new Rig(folder, OLDEST.get());
    }
  }

  @Nested
  class Copies extends SnapshotsTest {
    @Override
    Rig newRig() {
      return new Rig(folder, OLDEST.get());
    }
  }

  @Nested
  class Definitions extends DefinitionsTest {
    @Override
    Rig newRig() {
      return new Rig(folder, OLDEST.get());
    }
  }
}
