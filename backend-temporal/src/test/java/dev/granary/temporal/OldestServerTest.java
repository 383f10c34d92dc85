package dev.granary.temporal;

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
  class Periods extends PeriodTest {
    @Override
    ScratchServer server() {
      return OLDEST.get();
    }
  }

  @Nested
  class OtherClients extends OtherClientsTest {
    @Override
    ScratchServer server() {
      return OLDEST.get();
    }
  }
}
