package dev.granary.embedded.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.process.Unprivileged;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class EmbeddedServerTest {
  @TempDir Path temporary;
  private final List<Process> children = new ArrayList<>();

  @AfterEach
  void endChildren() {
    children.forEach(Process::destroy);
  }

  @Test
  void itIsDurablePrivateAndOnLoopbackOnly() throws Exception {
    try (Server server = hold()) {
      Address address = server.address();
      assertThat(
              ask(
                  address,
                  "SELECT current_setting('fsync') || current_setting('synchronous_commit') ||"
                      + " current_setting('listen_addresses')"))
          .isEqualTo("onon127.0.0.1");
      assertThat(ask(address, "SELECT current_setting('is_superuser')")).isEqualTo("off");
      assertThatThrownBy(() -> address.withLogin("granary", "guess").connect())
          .hasMessageContaining("authentication failed");
      assertThatThrownBy(() -> address.withLogin("postgres", address.password()).connect())
          .hasMessageContaining("authentication failed");
      assertThat(
              PosixFilePermissions.toString(
                  Files.getPosixFilePermissions(folder().resolve("password"))))
          .isEqualTo("rw-------");
      assertThat(address.toString()).doesNotContain(address.password());
    }
    assertThat(folder().resolve("data/postmaster.pid")).doesNotExist();
  }

  @Test
  void processesShareItAndTheLastOneStopsIt() throws Exception {
    Process child = child();
    String hosts = child.inputReader().readLine();
    Address address;
    try (Server first = hold()) {
      address = first.address();
      hold().close();
      assertThat(address.hosts()).isEqualTo(hosts);
    }
    assertThat(ask(address, "SELECT 1")).isEqualTo("1");

    child.getOutputStream().close();
    child.waitFor();
    while (Files.exists(folder().resolve("data/postmaster.pid"))) {
      Thread.sleep(10);
    }

    try (Server again = hold()) {
      assertThat(ask(again.address(), "SELECT count(*) FROM written_at_exit")).isEqualTo("0");
    }
  }

  @Tag("thorough")
  @Test
  void aKilledHolderDoesNotKeepItRunning() throws Exception {
    Process child = child();
    assertThat(child.inputReader().readLine()).startsWith("127.0.0.1");
    child.destroyForcibly().waitFor();

    hold().close();

    assertThat(folder().resolve("data/postmaster.pid")).doesNotExist();
  }

  @Tag("thorough")
  @Test
  void aHolderThatIsKilledWhileItMakesTheServerLeavesNoProgramInTheWay() throws Exception {
    Process child = child();
    while (Files.notExists(folder().resolve("draft/PG_VERSION"))) {
      assertThat(child.isAlive()).isTrue();
      Thread.sleep(1);
    }
    child.destroyForcibly().waitFor();

    try (Server server = hold();
        Connection connection = server.address().connect()) {
      assertThat(connection.isValid(5)).isTrue();
    }
    assertThat(folder().resolve("draft")).doesNotExist();
  }

  @Test
  void itTakesAnotherPortIfItsOwnIsTakenAtTheLastMoment() throws Exception {
    hold().close();
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      // Of two ports that it is given, PostgreSQL takes the later.
      String once =
          "mkdir \"$0\" 2>/dev/null || exec \"$@\"; exec \"$@\" -o '-p %s'"
              .formatted(taken.getLocalPort());
      List<String> prefix =
          new ArrayList<>(List.of("sh", "-c", once, temporary.resolve("tried").toString()));
      prefix.addAll(Unprivileged.prefix("PostgreSQL", "a setting"));
      Cluster cluster = new Cluster(folder(), () -> Binaries.bundled(folder()), prefix);

      try (Server server = new ServerHold(folder(), cluster);
          Connection connection = server.address().connect()) {
        assertThat(connection.isValid(5)).isTrue();
        assertThat(temporary.resolve("tried")).exists();
      }
    }
  }

  @Tag("thorough")
  @Test
  void itRecoversFromAKillUnderAnOpenHold() throws Exception {
    try (Server server = hold()) {
      ask(server.address(), "CREATE TABLE kept AS SELECT 7 AS n");
      long pid = Long.parseLong(Files.readAllLines(folder().resolve("data/postmaster.pid")).get(0));
      ProcessHandle postmaster = ProcessHandle.of(pid).orElseThrow();
      postmaster.destroyForcibly();
      while (postmaster.info().command().isPresent()) {
        Thread.sleep(10);
      }

      assertThat(ask(server.address(), "SELECT n FROM kept")).isEqualTo("7");
    }
  }

  @Test
  void rootCanDoWithoutUserNamespacesAndAnyoneElseNeedsNeither() throws Exception {
    boolean root = System.getProperty("user.name").equals("root");
    PrivateFiles.folder(folder());
    Cluster cluster =
        new Cluster(
            folder(), () -> Binaries.bundled(temporary), root ? Unprivileged.AS_NOBODY : List.of());
    try (Server server = new ServerHold(folder(), cluster)) {
      ask(server.address(), "CREATE TABLE kept AS SELECT 7 AS n");
    }
    try (Server server = hold()) {
      assertThat(ask(server.address(), "SELECT n FROM kept")).isEqualTo("7");
    }
  }

  @Test
  void rootLeavesAnotherUsersServerAlone() throws IOException {
    assumeTrue(Unprivileged.isRoot(), "only root can reach another user's folder");
    PrivateFiles.folder(folder());
    Files.setOwner(
        folder(),
        folder().getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("65534"));

    assertThatThrownBy(this::hold)
        .isInstanceOf(PermissionDeniedException.class)
        .hasMessageContaining("as that user");
    assertThat(folder()).isEmptyDirectory();
  }

  @Test
  void wrongBinariesAreNamed() {
    assertThatThrownBy(() -> new EmbeddedLauncher().hold(folder(), Optional.of(temporary)))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("postgres.binaries");
  }

  private Path folder() {
    return temporary.resolve("a server's folder");
  }

  private Server hold() {
    return new EmbeddedLauncher().hold(folder(), Optional.empty());
  }

  private Process child() throws IOException {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Holder.class.getName(),
                folder().toString())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    children.add(child);
    return child;
  }

  private static String ask(Address address, String sql) throws SQLException {
    try (Connection connection = address.connect();
        Statement statement = connection.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getString(1)
          : "";
    }
  }
}
